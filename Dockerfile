FROM python:3.12-slim AS build
WORKDIR /source
RUN python -m venv /opt/peerbts
COPY requirements.txt ./
RUN /opt/peerbts/bin/pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md ./
COPY app app
COPY migrations migrations
RUN /opt/peerbts/bin/pip install --no-cache-dir --no-deps .

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home peerbts && install -d -m 0700 -o peerbts /data
COPY --from=build /opt/peerbts /opt/peerbts
ENV PATH=/opt/peerbts/bin:$PATH PEERBTS_DATA_DIR=/data
USER peerbts
WORKDIR /home/peerbts
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import httpx; httpx.get('http://127.0.0.1:8000/readyz', trust_env=False).raise_for_status()"]
CMD ["peerbts", "serve", "--host", "0.0.0.0", "--port", "8000"]
