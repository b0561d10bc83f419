# One image for every party and for their Prosody. Build it from the top of the repository:
#     docker build -f deploy/Dockerfile -t groupage .
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends prosody \
    && rm -rf /var/lib/apt/lists/*

COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY groupage /src/groupage
RUN pip install --no-cache-dir -c /src/constraints.txt /src && rm -rf /src
COPY deploy/entrypoint.sh /usr/local/bin/

USER nobody
WORKDIR /party
# That user has no home folder to keep compiled code in.
ENV NUMBA_CACHE_DIR=/party/compiled
ENTRYPOINT ["sh", "/usr/local/bin/entrypoint.sh"]
CMD ["groupage", "--help"]
