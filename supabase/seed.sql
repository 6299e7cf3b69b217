-- Demo data for a local stack: admin@example.test (password guestpass-demo) and two tablos.
-- Running it again changes nothing.

do $$
declare
  c_admin constant uuid := '00000000-0000-4000-8000-000000000001';
  v_column text;
begin
  if exists (select from auth.users where id = c_admin) then
    return;
  end if;

  insert into auth.users (
    id, aud, role, email, encrypted_password, email_confirmed_at,
    raw_app_meta_data, raw_user_meta_data, created_at, updated_at
  ) values (
    c_admin, 'authenticated', 'authenticated', 'admin@example.test',
    extensions.crypt('guestpass-demo', extensions.gen_salt('bf', 10)), now(),
    '{"provider": "email", "providers": ["email"]}', '{"name": "Demo Admin"}', now(), now()
  );

  -- Supabase Auth cannot read a user in whom these are null, and Supabase Lite lacks some of them.
  for v_column in
    select attname from pg_attribute where attrelid = 'auth.users'::regclass
      and attname in ('instance_id', 'confirmation_token', 'recovery_token', 'email_change', 'email_change_token_new')
  loop
    execute format(
      'update auth.users set %I = %L where id = %L',
      v_column, case v_column when 'instance_id' then '00000000-0000-0000-0000-000000000000' else '' end, c_admin
    );
  end loop;

  insert into public.tablos (id, owner_id, name, description) values
    ('website', c_admin, 'Website redesign', 'A faster, calmer site for the spring launch.'),
    ('brand', c_admin, 'Brand refresh', 'Logo, colours and type, ready for print and screen.');

  insert into public.tasks (tablo_id, title, status) values
    ('website', 'Agree the site map', 'done'),
    ('website', 'Wireframe the home page', 'done'),
    ('website', 'Design the pricing page', 'doing'),
    ('website', 'Write the case studies', 'todo'),
    ('website', 'Check accessibility', 'todo'),
    ('brand', 'Collect references', 'done'),
    ('brand', 'Sketch three logo routes', 'doing'),
    ('brand', 'Choose the typefaces', 'todo');
end $$;
