-- A million tasks and a million notes on them, in a thousand tablos, interleaved as time would leave
-- them. One more tablo has only twenty tasks.

insert into public.tablos (id, owner_id, name)
select 'tablo-' || n, (select owner_id from public.tablos where id = 'website'), 'Tablo ' || n from generate_series(0, 1000) n;
insert into public.tasks (tablo_id, title) select 'tablo-' || n % 1000, 'Task ' || n from generate_series(1, 1000000) n;

create table public.notes (id bigint primary key, task_id bigint not null, body text not null);
insert into public.notes select id, id, 'A note on ' || title from public.tasks where tablo_id like 'tablo-%';
alter table public.notes add foreign key (task_id) references public.tasks;
create index on public.notes (task_id);
alter table public.notes enable row level security;
select guestpass.share('public.notes');

insert into public.tasks (tablo_id, title) select 'tablo-1000', 'Task ' || n from generate_series(1, 20) n;

-- A member's read is to cost the least that it can.
grant select on public.notes to authenticated;
create policy "Members read everything" on public.tasks for select to authenticated using (true);
create policy "Members read everything" on public.notes for select to authenticated using (true);
-- A filter on an embedded parent makes PostgREST scan all the notes, so the member gets a join.
create view public.notes_by_tablo with (security_invoker) as
select n.*, t.tablo_id from public.notes n join public.tasks t on t.id = n.task_id;
grant select on public.notes_by_tablo to authenticated;
