#!/bin/bash
# What PostgreSQL's official image does with its variables and its folder of scripts.
set -eu
as_owner=(setpriv --reuid=postgres --regid=postgres --init-groups)
install -d -m 700 -o postgres -g postgres "$PGDATA" /var/run/postgresql
if [ ! -s "$PGDATA/PG_VERSION" ]; then
    "${as_owner[@]}" bash -c \
        'initdb -E UTF8 -A scram-sha-256 -U "$POSTGRES_USER" --pwfile=<(echo "$POSTGRES_PASSWORD")'
    echo "host all all all scram-sha-256" >>"$PGDATA/pg_hba.conf"
    echo "listen_addresses = '*'" >>"$PGDATA/postgresql.conf"
    { echo "CREATE DATABASE $POSTGRES_DB;"; cat /docker-entrypoint-initdb.d/*.sql; } |
        "${as_owner[@]}" postgres --single postgres
fi
exec "${as_owner[@]}" "$@"
