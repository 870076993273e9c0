#!/bin/sh
# Adds the compose stack's secrets to .env, or to the file given. Those already there are kept:
# the database would not accept a new password.
set -eu
file=${1:-$(dirname "$0")/../.env}
touch "$file"
chmod 600 "$file"
[ -z "$(tail -c 1 "$file")" ] || echo >>"$file"

hex() { od -An -v -N "$1" -tx1 /dev/urandom | tr -d ' \n'; }
add() { grep -q "^$1=." "$file" || echo "$1=$2" >>"$file"; }

add POSTGRES_PASSWORD "$(hex 24)"
add AIRFLOW_PASSWORD "$(hex 12)"
add AIRFLOW_SECRET_KEY "$(hex 32)"
add AIRFLOW_JWT_SECRET "$(hex 64)"
add AIRFLOW_FERNET_KEY "$(head -c 32 /dev/urandom | base64 | tr '+/' '-_')"

echo "Log in to Airflow as admin, with the password $(sed -n 's/^AIRFLOW_PASSWORD=//p' "$file" | tail -n 1)"
