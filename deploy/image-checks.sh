# What check-image.sh and check-project-image.sh share. They use buildah, which needs no Docker engine, as root.
# BASE names a base image that buildah already has; without it one is made.
set -euo pipefail
cd "$(dirname "$0")/.."
export BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs

base=${BASE:-localhost/tidemark-base}
[ -n "${BASE:-}" ] || buildah images --quiet "$base" &>/dev/null || deploy/make-base-image.sh "$base"

work=$(mktemp -d)
cleanup() {
  [ -z "${runner:-}" ] || kill "$runner" 2>/dev/null || true
  wait
  [ -z "${container:-}" ] || buildah rm "$container" >/dev/null
  rm -rf "$work"
}
trap cleanup EXIT
chmod 755 "$work"
install -d -o 1000 -g 1000 "$work"/{state,data,tmp}

# The container shares this machine's network, so it gets a free port on loopback.
port=$(node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })")
# More options for "buildah run".
options=()

fail() {
  echo "$(basename "$0"): $1" >&2
  exit 1
}

# build IMAGE FOLDER
build() {
  buildah build --pull-never --layers --format docker --build-arg "BASE=$base" --tag "$1" "$2"
}

# Makes the container that "inside" runs commands in.
start() {
  image=$1
  [ -z "${container:-}" ] || buildah rm "$container" >/dev/null
  container=$(buildah from --pull-never "$image")
}

inside() {
  buildah run --env TIDEMARK_HOST=127.0.0.1 --env "TIDEMARK_PORT=$port" "${options[@]}" \
    --volume "$work/state:/var/lib/tidemark" --volume "$work/data:/project/data" --volume "$work/tmp:/tmp" \
    "$container" -- "$@"
}

# Prints a command from the image's own settings, a word to a line.
setting() {
  buildah inspect --type image --format "{{range .Docker.Config.$1}}{{println .}}{{end}}" "$image" | grep .
}

eventually() {
  for _ in $(seq 120); do
    "$@" &>/dev/null && return
    sleep 1
  done
  fail "gave up waiting for: $*"
}

# Runs the image's own command until the given one succeeds. Checks the user, the health check, the stop and the writes.
serve_until() {
  mapfile -t entrypoint < <(setting Entrypoint)
  mapfile -t command < <(setting Cmd)
  mapfile -t healthcheck < <(setting Healthcheck.Test | tail -n +2)
  [ "$(inside id -u)" != 0 ] || fail 'the image runs as root'
  inside "${healthcheck[@]}" &>/dev/null && fail 'the health check passes with no server'

  touch "$work/started"
  inside sh -c 'echo $$ >/tmp/pid; exec "$@"' sh "${entrypoint[@]}" "${command[@]}" &
  serving=$!
  eventually test -s "$work/tmp/pid"
  runner=$(cat "$work/tmp/pid")
  eventually inside "${healthcheck[@]}"
  eventually "$@"
  kill "$runner"
  wait "$serving" || fail 'serve did not stop cleanly on SIGTERM'
  runner=

  # buildah cannot mount the root read-only, so look for what was written there.
  written=$(find "$(buildah mount "$container")" -type f -newer "$work/started" -user 1000)
  [ -z "$written" ] || fail "files were written outside the volumes: $written"
}
