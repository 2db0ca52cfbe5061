FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir /source \
    && useradd --create-home --uid 10001 alphacut

USER 10001
WORKDIR /home/alphacut
EXPOSE 8000
ENTRYPOINT ["alphacut"]
CMD ["serve", "--host", "0.0.0.0", "--auth"]
