CREATE TABLE readings (
    gauge     text        NOT NULL,
    taken_at  timestamptz NOT NULL,
    level     integer     NOT NULL,
    flags     text[]      NOT NULL DEFAULT '{}',
    PRIMARY KEY (gauge, taken_at)
) PARTITION BY RANGE (taken_at);
