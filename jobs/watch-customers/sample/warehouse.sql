create table customers (id bigint, country text, lifetime_value numeric(12, 2));

insert into customers values (1, 'DE', 162.75), (2, 'FR', 80);
