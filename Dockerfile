FROM python:3.11-slim-bookworm AS base

FROM base AS build
WORKDIR /src
COPY requirements.txt ./
# Other libraries ask for the packages removed here, for plots, pictures, GIS files and reloading. PAM loads none.
RUN python -m venv --without-pip /opt/pam \
    && pip --python /opt/pam/bin/python install --no-cache-dir -r requirements.txt \
    && pip --python /opt/pam/bin/python uninstall --yes \
        contourpy cycler fonttools kiwisolver matplotlib pillow pydeck pyogrio pyparsing watchdog
# The libraries' tests, headers and source maps, CBC for other systems, and Arrow's network clients.
RUN find /opt/pam/lib \( -name tests -o -name include -o -name '*.js.map' \
    -o -path '*/cbc/osx' -o -path '*/cbc/win' -o -path '*/cbc/linux/i32' \
    -o -path '*/pyarrow/*flight*' -o -path '*/pyarrow/*_s3*' \) -prune -exec rm -r {} +
COPY pyproject.toml README.md LICENSE app.py ./
COPY tools/pinned_extra.py tools/
COPY data data
COPY pages pages
COPY pam_core pam_core
COPY pam_ui pam_ui
RUN pip --python /opt/pam/bin/python install --no-cache-dir --no-deps .

FROM base
ENV PATH=/opt/pam/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    PORT=8501 \
    PAM_DATA_DIR=/var/cache/pam \
    PAM_MAX_SECONDS=60 \
    NUMBA_CACHE_DIR=/var/cache/pam-numba

COPY --from=build /opt/pam /opt/pam
RUN useradd --create-home --uid 1000 pam \
    && chmod 755 /home/pam \
    && install -d -o pam "$PAM_DATA_DIR" "$NUMBA_CACHE_DIR"

USER 1000
WORKDIR /home/pam

# States to cache in the image, such as --build-arg STATES="MG BA", and a mirror to take them from.
ARG STATES=""
ARG PAM_MIRROR=""
# Numba ignores a cache that it cannot write to, and the container may run under any user.
RUN python -c "from pam_core.solving.precompiling import precompile; precompile()" \
    && for state in $STATES; do pam data fetch --state "$state" || exit 1; done \
    && chmod -R a+rwX "$PAM_DATA_DIR" "$NUMBA_CACHE_DIR"

VOLUME /var/cache/pam
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, http.client as h; c = h.HTTPConnection('127.0.0.1', int(os.environ['PORT'])); c.request('GET', '/_stcore/health'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["pam", "app", "--host", "0.0.0.0", "--no-browser"]
