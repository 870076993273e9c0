# Stands in for postgres:15 where no image registry can be reached.
FROM localhost/commbench-base
RUN apt-get update \
    && apt-get install -y --no-install-recommends postgresql-15 \
    && rm -rf /var/lib/apt/lists/*
ENV PATH=/usr/lib/postgresql/15/bin:/usr/bin:/usr/sbin
COPY postgres-entrypoint.sh /
STOPSIGNAL SIGINT
ENTRYPOINT ["bash", "/postgres-entrypoint.sh"]
