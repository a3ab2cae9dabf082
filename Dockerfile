FROM python:3.11-slim-trixie AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY solver solver
COPY platform platform
COPY workers workers
COPY migrations migrations
RUN python -m venv /opt/pricecycle && /opt/pricecycle/bin/pip install --no-cache-dir .

FROM python:3.11-slim-trixie
# For `db backup`. This Debian has the client of PostgreSQL 17, the server in docker-compose.yml.
RUN apt-get update && apt-get install --yes --no-install-recommends postgresql-client \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home pricecycle \
    && install --directory --owner pricecycle /var/cache/pricecycle
COPY --from=build /opt/pricecycle /opt/pricecycle
ENV PATH=/opt/pricecycle/bin:$PATH NUMBA_CACHE_DIR=/var/cache/pricecycle PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/pricecycle
RUN python -m pricecycle.rehearsal
CMD ["pricecycle", "--help"]
