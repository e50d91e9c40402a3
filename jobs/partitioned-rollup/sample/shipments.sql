-- The source of shipments.sqlite: sqlite3 shipments.sqlite < shipments.sql
PRAGMA page_size = 512;
CREATE TABLE shipments (day TEXT, depot TEXT, boxes INTEGER, units_per_box INTEGER);
INSERT INTO shipments VALUES
  ('2026-01-05', 'north', 3, 12),
  ('2026-01-05', 'south', 5, 24),
  ('2026-01-06', 'north', 2, 6),
  ('2026-01-06', 'west', 10, 12);
