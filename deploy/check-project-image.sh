#!/usr/bin/env bash
# Does what a user does: installs the packed Tidemark in a new project, runs "init --deploy", builds the image and runs it.
source "$(dirname "$0")/image-checks.sh"

npm pack --silent --pack-destination "$work"
mkdir -p "$work/project/helpers"
cd "$work/project"
echo '{ "private": true, "scripts": { "prepare": "a-tool-for-developers" } }' >package.json
echo '{ "name": "helpers", "version": "1.0.0" }' >helpers/package.json
echo 'exports.unit = "ms";' >helpers/index.js
# Nothing here opens the state, so SQLite is compiled only in the image.
npm install --engine-strict --ignore-scripts "$work"/tidemark-*.tgz ms ./helpers
rm "$work"/tidemark-*.tgz

npx tidemark init
npx tidemark new orders
mkdir -p schemas/count
echo '{ "columns": [{ "name": "n", "type": "int64" }] }' >schemas/count/1.json
cat >jobs/own.ts <<'JOB'
import { unit } from 'helpers';
import ms from 'ms';
import { defineJob, registeredSchema } from 'tidemark';

registeredSchema('count');
export default defineJob({ name: 'own', schedule: '* * * * * *', run: (ctx) => ctx.stat(unit, ms('2s')) });
JOB
chmod 600 jobs/own.ts
echo "export default { name: 'snake', command: ['python', 'jobs/snake.py'] };" >jobs/snake.js
echo 'import sys; assert sys.prefix == "/opt/python"' >jobs/snake.py
touch requirements.txt
npx tidemark init --deploy

secret=not-for-the-image-$RANDOM$RANDOM
mkdir monitoring/prometheus/secrets
for file in .env .npmrc jobs/.env monitoring/prometheus/secrets/slack; do echo "; $secret" >>"$file"; done
build_without_secrets() {
  build localhost/tidemark-project .
  start localhost/tidemark-project
  if grep -rlF "$secret" "$(buildah mount "$container")/project"; then fail 'a secret is in the image'; fi
}

build_without_secrets
has_run() { inside tidemark runs own --json | grep '"ms": *2000'; }
serve_until has_run
inside tidemark run orders
inside tidemark run snake

# A project may have a .dockerignore of its own, which knows nothing of these secrets.
echo node_modules >.dockerignore
build_without_secrets
echo "check-project-image: passed on Node.js $(inside node --version)"
