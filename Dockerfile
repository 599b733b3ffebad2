FROM python:3.11-slim-bookworm

ENV PYTHONUNBUFFERED=1 \
    PORT=8501 \
    PAM_DATA_DIR=/var/cache/pam \
    PAM_MAX_SECONDS=60 \
    NUMBA_CACHE_DIR=/var/cache/pam-numba

WORKDIR /src
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md LICENSE app.py ./
COPY tools/pinned_extra.py tools/
COPY data data
COPY pages pages
COPY pam_core pam_core
COPY pam_ui pam_ui
RUN pip install --no-cache-dir --no-deps . \
    && useradd --create-home --uid 1000 pam \
    && chmod 755 /home/pam \
    && install -d -o pam "$PAM_DATA_DIR" "$NUMBA_CACHE_DIR"

USER 1000
WORKDIR /home/pam

# States to cache in the image, such as --build-arg STATES="MG BA", and a mirror to take them from.
ARG STATES=""
ARG PAM_MIRROR=""
# Numba ignores a cache that it cannot write to, and the container may run under any user.
RUN python -c "from pam_core.solving.compiling import precompile; precompile()" \
    && for state in $STATES; do pam data fetch --state "$state" || exit 1; done \
    && chmod -R a+rwX "$PAM_DATA_DIR" "$NUMBA_CACHE_DIR"

VOLUME /var/cache/pam
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, http.client as h; c = h.HTTPConnection('127.0.0.1', int(os.environ['PORT'])); c.request('GET', '/_stcore/health'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["pam", "app", "--host", "0.0.0.0", "--no-browser"]
