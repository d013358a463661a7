# workerd and DuckDB need glibc, so this cannot be an Alpine image.
FROM node:24-slim AS build
WORKDIR /source
COPY . .
RUN npm ci && npm pack --ignore-scripts

FROM node:24-slim
WORKDIR /opt/edge-als
COPY --from=build /source/edge-als-*.tgz .
RUN npm init --yes && npm install ./edge-als-*.tgz --cache .npm && rm -r .npm
USER node
WORKDIR /data
EXPOSE 8787
ENTRYPOINT ["/opt/edge-als/node_modules/.bin/edge-als"]
CMD ["serve", "--host", "0.0.0.0"]
