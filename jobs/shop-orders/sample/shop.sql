create table orders (
  id bigint primary key,
  region text not null,
  amount numeric(10, 2) not null,
  updated_at timestamptz not null default now()
);
create index on orders (updated_at);

insert into orders (id, region, amount) values (1, 'North', 120.50), (2, 'South', 80), (3, 'north', 42.25);
