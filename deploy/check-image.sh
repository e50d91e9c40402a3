#!/usr/bin/env bash
# Builds the Dockerfile, runs the shipped jobs in the image, and adds jobs and a package to it as docs/deploying.md says.
source "$(dirname "$0")/image-checks.sh"

build localhost/tidemark .
start localhost/tidemark
inside test ! -e /opt/tidemark/node_modules/typescript || fail 'the image holds development dependencies'
inside node -e "for (const name of ['@aws-sdk/lib-storage', 'bullmq', 'pg']) require(name)"
inside tidemark init --deploy /tmp/project >/dev/null

options=(--env TIDEMARK_ENV=development)
for part in jobs schemas tidemark.config.ts; do options+=(--volume "$PWD/$part:/project/$part:ro"); done
has_counted() { inside tidemark cat dataset:country_history --format jsonl | grep '"investors"'; }
serve_until has_counted

# The recipe is the one block of that page in this language.
sed -n '/^```dockerfile$/,/^```$/{/^```/d;p}' docs/deploying.md >"$work/Dockerfile"
buildah build --pull-never --format docker --file "$work/Dockerfile" --tag localhost/tidemark-extended .
options=()
start localhost/tidemark-extended
inside tidemark check
imports_both() { inside node --input-type=module -e "import 'date-fns'; import 'apache-arrow'"; }
imports_both
buildah run --user 0 "$container" -- npm install
imports_both
echo "check-image: passed on Node.js $(inside node --version)"
