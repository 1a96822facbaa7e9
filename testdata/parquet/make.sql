-- DuckDB writes the files of this folder from these statements.

CREATE TABLE links AS FROM (VALUES
  (1, 'https://example.com/a', 'First, "quoted"', TIMESTAMPTZ '2026-01-02 03:04:05+00'),
  (2, 'https://example.com/b', '', TIMESTAMPTZ '2026-01-03 00:00:00+00'),
  (3, 'https://example.com/a#top', NULL, TIMESTAMPTZ '2026-01-02 03:04:05.5+00'),
  (4, NULL, 'No URL', NULL),
  (5, 'https://example.com/b?utm_source=x', 'First, "quoted"', TIMESTAMPTZ '2026-01-01 00:00:00+00')
) AS t(id, url, title, fetch_time);
COPY links TO 'links.parquet' (KV_METADATA {owner: 'example', 'ARROW:schema': ''});

COPY (FROM (VALUES
  (1, {link: 'https://example.com/a', rank: 1}, ['https://example.com/1', 'https://example.com/2'], 'https://example.com/x | https://example.com/y', [{href: 'https://example.com/i'}]),
  (2, NULL, [], NULL, NULL),
  (3, {link: 'https://example.com/a#top', rank: NULL}, ['https://example.com/2', NULL, 'https://example.com/3'], 'https://example.com/y|https://example.com/z', [NULL, {href: 'https://example.com/j'}])
) AS t(id, page, links, joined, images)) TO 'nested.parquet' (COMPRESSION zstd);

CREATE TABLE types AS SELECT
  'https://example.com/1' AS url, true AS flag, (-128)::TINYINT AS tiny, 4294967295::UINTEGER AS u32,
  18446744073709551615::UBIGINT AS u64, 1.1::FLOAT AS f32, 'nan'::DOUBLE AS f64, -0.05::DECIMAL(4, 2) AS money,
  '-12345678901234567890.123'::DECIMAL(30, 3) AS wide, DATE '1969-12-31' AS day, TIME '01:02:03.25' AS clock,
  TIMESTAMP_NS '2026-01-02 03:04:05.123456789' AS moment, 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6'::UUID AS id,
  INTERVAL '14 months 3 days 4.5 seconds' AS span, '\x00\xFFa'::BLOB AS bytes, '{"a": [1, 2]}'::JSON AS doc,
  MAP {1: 'one', 2: NULL} AS names, [[1, NULL], [], NULL] AS grid;
INSERT INTO types (url, flag, f32, f64, bytes) VALUES ('https://example.com/2', false, 100, 1e300, 'plain');
COPY types TO 'types.parquet' (COMPRESSION uncompressed);

-- The delta and byte-stream encodings, and a dictionary.
COPY (SELECT 'https://example.com/' || i AS url, i * i - 500 AS square, (i / 4)::DOUBLE AS quarter,
  'kind ' || i % 3 AS kind, range(i % 4) AS numbers FROM range(300) AS t(i))
TO 'encodings.parquet' (PARQUET_VERSION v2, COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 3, WRITE_BLOOM_FILTER false);

-- Paths, for tests that start a server. Common Crawl's index has a fetch_status of its own too.
COPY (FROM (VALUES ('/a', 404, [1, 2]), ('/b', 301, []), ('/a#top', 200, NULL)) AS t(url, fetch_status, sizes)) TO 'paths.parquet';

-- Each of the first rows has a source of its own. The later ones share one.
COPY (SELECT 'https://example.com/lists/' || least(i, 1100) AS source, 'site' || i || '.example.org' AS host FROM range(4000) AS t(i))
TO 'alternative.parquet' (COMPRESSION zstd, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 3, WRITE_BLOOM_FILTER false);
