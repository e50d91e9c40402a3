# Any Debian image with Node.js and npm will do.
ARG BASE=node:26-bookworm-slim

FROM ${BASE} AS runtime
# git and ssh are for a schema registry that is kept in another repository. npm and ssh need a user with a home.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates git openssh-client tini \
 && rm -rf /var/lib/apt/lists/* \
 && (getent passwd 1000 || useradd --uid 1000 --create-home node) \
 && install -d -o 1000 -g 1000 /var/lib/tidemark /project /project/jobs /project/data
ENV NODE_ENV=production \
    TIDEMARK_HOST=0.0.0.0 \
    TIDEMARK_PORT=8080 \
    TIDEMARK_STATE_DIR=/var/lib/tidemark
WORKDIR /project
VOLUME /var/lib/tidemark
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.TIDEMARK_PORT}/healthcheck`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
# tini reaps the processes that jobs leave behind.
ENTRYPOINT ["tini", "-s", "--", "tidemark"]
CMD ["serve"]

FROM ${BASE} AS compiler
# better-sqlite3 is compiled where no ready-made binary can be had. git fetches packages that have a git URL.
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates g++ git make python3

# "tidemark init --deploy" starts a project's Dockerfile with all that is above this line.

FROM compiler AS build
WORKDIR /opt/tidemark
COPY package.json package-lock.json ./
# Without the "prepare" script this layer needs no sources, and outlives changes to them.
RUN npm pkg delete scripts && npm ci
COPY tsconfig.json ./
COPY scripts/build.mjs scripts/
COPY src src
# The packages for S3 and PostgreSQL are optional peers. Made required, they survive the pruning.
RUN node scripts/build.mjs \
 && npm pkg delete devDependencies peerDependenciesMeta \
 && npm prune --omit=dev --ignore-scripts \
 && rm -rf node_modules/better-sqlite3/deps node_modules/better-sqlite3/build/Release/obj*

FROM runtime
# /node_modules lets jobs import Tidemark's own dependencies, as they can where npm installed it. Without a
# package.json of its own in /project, npm would take that link for the project's packages, and replace it.
RUN ln -s /opt/tidemark/dist/cli/main.js /usr/local/bin/tidemark \
 && ln -s /opt/tidemark/node_modules /node_modules \
 && echo '{ "private": true }' >package.json \
 && chown 1000:1000 package.json
COPY --from=build /opt/tidemark/node_modules /opt/tidemark/node_modules
COPY --from=build /opt/tidemark/dist /opt/tidemark/dist
COPY package.json LICENSE Dockerfile compose.yaml /opt/tidemark/
COPY prometheus /opt/tidemark/prometheus
COPY deploy /opt/tidemark/deploy
COPY docs /opt/tidemark/docs
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
