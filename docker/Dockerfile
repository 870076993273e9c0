# The image of every service but PostgreSQL. The base must be Debian or Ubuntu with Python 3.11 or later.
ARG BASE_IMAGE=python:3.11-slim-bookworm
FROM ${BASE_IMAGE}

RUN apt-get update \
    && apt-get install -y --no-install-recommends curl default-jdk-headless procps \
    && rm -rf /var/lib/apt/lists/*

RUN python3 -m venv /opt/venv && /opt/venv/bin/pip install --no-cache-dir uv
ENV PATH=/opt/venv/bin:$PATH

# The libraries come before the code, so that a change of the code does not install them again.
COPY pyproject.toml constraints.txt /opt/commbench/
RUN cd /opt/commbench \
    && uv pip install --native-tls --no-cache --python /opt/venv/bin/python \
        -c constraints.txt -r pyproject.toml --extra postgres
# The services cannot write bytecode here, and would start twice as slowly without it.
RUN python -m compileall -qq -j 0 -x '/tests?/' /opt/venv/lib || true
COPY . /opt/commbench
RUN pip install --no-cache-dir --no-deps /opt/commbench

# A new volume takes its owner from the folder that it is mounted on.
RUN useradd --create-home --uid 1000 commbench \
    && install -d -o commbench /var/lib/commbench /var/lib/mlflow /var/lib/spark
USER commbench
WORKDIR /home/commbench
