# Any Debian image with Node.js and npm will do.
ARG BASE=node:26-bookworm-slim

FROM ${BASE} AS build
# better-sqlite3 is compiled where no ready-made binary can be had.
RUN apt-get update && apt-get install --yes --no-install-recommends g++ make python3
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

FROM ${BASE}
# git is for a schema registry that is kept in another repository. /node_modules lets jobs import Tidemark's own
# dependencies, as they can where npm installed it.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends ca-certificates git tini \
 && rm -rf /var/lib/apt/lists/* \
 && ln -s /opt/tidemark/dist/cli/main.js /usr/local/bin/tidemark \
 && ln -s /opt/tidemark/node_modules /node_modules \
 && install -d -o 1000 -g 1000 /var/lib/tidemark /project/jobs /project/data
COPY --from=build /opt/tidemark/node_modules /opt/tidemark/node_modules
COPY --from=build /opt/tidemark/dist /opt/tidemark/dist
COPY package.json LICENSE /opt/tidemark/
COPY prometheus /opt/tidemark/prometheus
COPY deploy/grafana /opt/tidemark/deploy/grafana
COPY docs/alerts.md /opt/tidemark/docs/

ENV NODE_ENV=production \
    TIDEMARK_HOST=0.0.0.0 \
    TIDEMARK_PORT=8080 \
    TIDEMARK_STATE_DIR=/var/lib/tidemark
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /project
VOLUME /var/lib/tidemark
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.TIDEMARK_PORT}/healthcheck`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
# tini reaps the processes that jobs leave behind.
ENTRYPOINT ["tini", "-s", "--", "tidemark"]
CMD ["serve"]
