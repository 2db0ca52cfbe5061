FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && useradd --create-home --uid 10001 alphacut \
    && install --directory --owner 10001 --mode 700 /home/alphacut/alphacut-data

USER 10001
WORKDIR /home/alphacut
# Where the default command keeps its SQLite database.
VOLUME /home/alphacut/alphacut-data
EXPOSE 8000
ENTRYPOINT ["alphacut"]
CMD ["serve", "--host", "0.0.0.0", "--auth"]
