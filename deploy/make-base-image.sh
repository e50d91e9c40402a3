#!/usr/bin/env bash
# Makes a stand-in for node:26-bookworm-slim from Debian's and npm's packages, where no image registry is in reach.
# Usage, as root: make-base-image.sh IMAGE
set -euo pipefail

image=$1
work=$(mktemp -d)
container=$(buildah from scratch)
trap 'buildah rm "$container" >/dev/null; rm -rf "$work"' EXIT
root=$(buildah mount "$container")

debootstrap --variant=minbase --include=ca-certificates,libatomic1 bookworm "$root" >"$work/log" || {
  cat "$work/log" >&2
  exit 1
}
rm -f "$root"/var/cache/apt/archives/*.deb

node=node-linux-$(node -p process.arch)
npm install --silent --ignore-scripts --prefix "$work" "$node@26" npm@11
cp -a "$work/node_modules/$node"/{bin,include} "$root/usr/local/"
mkdir -p "$root/usr/local/lib/node_modules"
cp -a "$work/node_modules/npm" "$root/usr/local/lib/node_modules/"
ln -s ../lib/node_modules/npm/bin/npm-cli.js "$root/usr/local/bin/npm"

# The build reaches the package registries as this machine does, and compiles against the headers copied above.
cp /etc/ssl/certs/ca-certificates.crt "$root/usr/local/share/host-certificates.crt"
buildah config \
  --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
  --env NODE_EXTRA_CA_CERTS=/usr/local/share/host-certificates.crt \
  --env npm_config_nodedir=/usr/local \
  "$container"
buildah commit --quiet --format docker "$container" "$image"
