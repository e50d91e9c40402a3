#!/usr/bin/env bash
# Builds the Dockerfile with buildah, which needs no Docker engine, and runs the shipped jobs in the image.
# Run it as root. BASE names a base image that buildah already has; without it one is made.
set -euo pipefail
cd "$(dirname "$0")/.."
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs

fail() {
  echo "check-image: $1" >&2
  exit 1
}

base=${BASE:-localhost/tidemark-base}
[ -n "${BASE:-}" ] || buildah images --quiet "$base" &>/dev/null || deploy/make-base-image.sh "$base"
buildah build --pull-never --layers --format docker --build-arg "BASE=$base" --tag localhost/tidemark .

work=$(mktemp -d)
container=$(buildah from --pull-never localhost/tidemark)
cleanup() {
  [ -z "${runner:-}" ] || kill "$runner" 2>/dev/null || true
  wait
  buildah rm "$container" >/dev/null
  rm -rf "$work"
}
trap cleanup EXIT
chmod 755 "$work"
install -d -o 1000 -g 1000 "$work"/{state,data,tmp}

# The container shares this machine's network, so it gets a free port on loopback.
port=$(node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })")
inside() {
  buildah run \
    --env TIDEMARK_ENV=development --env TIDEMARK_HOST=127.0.0.1 --env "TIDEMARK_PORT=$port" \
    --volume "$PWD/jobs:/project/jobs:ro" --volume "$PWD/tidemark.config.ts:/project/tidemark.config.ts:ro" \
    --volume "$work/state:/var/lib/tidemark" --volume "$work/data:/project/data" --volume "$work/tmp:/tmp" \
    "$container" -- "$@"
}
# Prints a command from the image's own settings, a word to a line.
setting() {
  buildah inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" localhost/tidemark | grep .
}
mapfile -t entrypoint < <(setting Entrypoint)
mapfile -t command < <(setting Cmd)
mapfile -t healthcheck < <(setting Healthcheck.Test | tail -n +2)
eventually() {
  for _ in $(seq 120); do
    "$@" &>/dev/null && return
    sleep 1
  done
  fail "gave up waiting for: $*"
}
has_counted() { inside tidemark cat dataset:country_history --format jsonl | grep '"investors"'; }

[ "$(inside id -u)" != 0 ] || fail 'the image runs as root'
inside test ! -e /opt/tidemark/node_modules/typescript || fail 'the image holds development dependencies'
inside node -e "for (const name of ['@aws-sdk/lib-storage', 'bullmq', 'pg']) require(name)"
inside tidemark monitoring /tmp/monitoring >/dev/null
inside "${healthcheck[@]}" &>/dev/null && fail 'the health check passes with no server'

touch "$work/started"
inside sh -c 'echo $$ >/tmp/pid; exec "$@"' sh "${entrypoint[@]}" "${command[@]}" &
serving=$!
eventually test -s "$work/tmp/pid"
runner=$(cat "$work/tmp/pid")
eventually inside "${healthcheck[@]}"
eventually has_counted
inside tidemark cat country_history --limit 5
kill "$runner"
wait "$serving" || fail 'serve did not stop cleanly on SIGTERM'
runner=

# buildah cannot mount the root read-only, so look for what was written there.
written=$(find "$(buildah mount "$container")" -type f -newer "$work/started" -user 1000)
[ -z "$written" ] || fail "files were written outside the volumes: $written"
echo "check-image: passed on Node.js $(inside node --version)"
