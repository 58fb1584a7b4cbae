FROM python:3.11-slim AS install
RUN python -m venv /opt/coursepath
ENV PATH=/opt/coursepath/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /source
COPY requirements/run.txt requirements/
RUN pip install --require-hashes -r requirements/run.txt
COPY pyproject.toml README.md LICENSE ./
COPY config config
COPY courses courses
COPY sequencer sequencer
COPY templates templates
RUN pip install --no-deps --no-build-isolation .

FROM python:3.11-slim
# The Graphviz in pygraphviz's wheel loads these.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 libglib2.0-0 libx11-6 libxext6 libxrender1 \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 10001 coursepath && install -d -o coursepath -m 700 /data
COPY --from=install /opt/coursepath /opt/coursepath
ENV PATH=/opt/coursepath/bin:$PATH PYTHONUNBUFFERED=1 COURSEPATH_DATA_DIR=/data
USER coursepath
WORKDIR /home/coursepath
VOLUME /data
EXPOSE 8000
ENV GUNICORN_CMD_ARGS="--bind 0.0.0.0:8000"
CMD ["gunicorn", "-c", "python:config.gunicorn"]
