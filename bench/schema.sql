-- What the baseline needs beside the example project, so that each of its queries has an index.
alter table public.profiles add column client_onboarded_at timestamptz;
create index profiles_email_idx on public.profiles (email);
