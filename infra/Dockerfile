# From the repository's root: docker build -f infra/Dockerfile -t espalier:0.1.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY .editorconfig global.json Directory.Build.props Directory.Packages.props ./
COPY core core
COPY codecs codecs
COPY grains grains
COPY silo silo
COPY client client
COPY samples samples
RUN ["dotnet", "publish", "client", "--configuration", "Release", "--use-current-runtime", "--output", "/app"]

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
# A new volume takes its owner from the folder that it is mounted on. 1654 is the base image's user "app".
RUN install -d -o 1654 -g 1654 -m 700 /secrets /models
# Containers run with a read-only file system, apart from /tmp.
ENV ESPALIER_STATE=/tmp/espalier-state ESPALIER_CACHE=off
USER 1654:1654
EXPOSE 11111 30000 8080
ENTRYPOINT ["dotnet", "/app/espalier.dll"]
CMD ["--help"]
