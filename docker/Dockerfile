# The image of every service but PostgreSQL. The base must be Debian or Ubuntu with Python 3.11 or later.
ARG BASE_IMAGE=python:3.11-slim-bookworm
FROM ${BASE_IMAGE}

RUN apt-get update \
    && apt-get install -y --no-install-recommends curl default-jdk-headless procps \
    && rm -rf /var/lib/apt/lists/*

RUN python3 -m venv /opt/venv
ENV PATH=/opt/venv/bin:$PATH
COPY . /opt/commbench
RUN cd /opt/commbench && pip install --no-cache-dir -c constraints.txt '.[postgres]'

# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --create-home --uid 1000 commbench \
    && install -d -o commbench /var/lib/commbench /var/lib/mlflow /var/lib/spark
USER commbench
WORKDIR /home/commbench
