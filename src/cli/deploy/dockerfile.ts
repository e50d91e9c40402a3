import { shipped } from './shipped.js';

export interface ImageNeeds {
  /** Packages that are files or folders of the project. */
  localPackages: string[];
  python: boolean;
  /** The project has a requirements.txt. */
  requirements: boolean;
  secretFiles: string[];
}

const PYTHON = `RUN apt-get update \\
 && apt-get install --yes --no-install-recommends python3 python3-venv \\
 && rm -rf /var/lib/apt/lists/* \\
 && python3 -m venv /opt/python
ENV PATH=/opt/python/bin:$PATH PYTHONUNBUFFERED=1`;

const REQUIREMENTS = `COPY requirements.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt`;

export function dockerfile(needs: ImageNeeds): string {
  return shipped('Dockerfile', [[/^# "tidemark init --deploy" starts.*/ms, projectStages(needs)]]);
}

function projectStages({ localPackages, python, requirements, secretFiles }: ImageNeeds): string {
  const copies = localPackages.map((path) => `COPY ${JSON.stringify([path, path])}\n`).join('');
  return `FROM compiler AS packages
WORKDIR /project
COPY deploy/install-packages.mjs package*.json .npmrc* ./
# Packages that are files or folders must be in the project, and be copied here.
COPY vendor vendor
${copies}RUN node install-packages.mjs \\
 && rm -rf install-packages.mjs package*.json .npmrc \\
 && rm -rf node_modules/better-sqlite3/deps node_modules/better-sqlite3/build/Release/obj*

FROM \${BASE} AS files
COPY . /project
# Whatever .dockerignore says, these reach no layer of the image.
RUN cd /project \\
 && rm -rf .git .npmrc .tidemark monitoring/prometheus/secrets node_modules secrets${secretFiles.map((path) => ` './${path}'`).join('')} \\
 && find . '(' -name .env -o -name '.env.*' ')' -prune -exec rm -rf {} +

FROM runtime

# ---- Python, and any other program that your jobs run ----
${commentedUnless(python, PYTHON)}
${commentedUnless(requirements, REQUIREMENTS)}
# ----

COPY --from=packages --chown=1000:1000 /project /project
COPY --from=files --chown=1000:1000 /project /project
ENV PATH=$PATH:/project/node_modules/.bin
# A number, so that Kubernetes can tell that it is not root.
USER 1000:1000
`;
}

function commentedUnless(isWanted: boolean, lines: string): string {
  return isWanted ? lines : lines.replace(/^/gm, '# ');
}
