-- Sharing a function.

create function guestpass.share_function(signature regprocedure) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_schema constant regnamespace := (select pronamespace from pg_proc where oid = signature and prokind <> 'p');
  v_overload guestpass.finding;
begin
  perform guestpass.require_confined();
  if v_schema is null then
    raise 'Name a function, with the types of its arguments: share_function(''public.progress(uuid)'')';
  elsif signature::text ~ '^(guestpass|public\.guestpass_)' then
    raise '% is guestpass''s own, and cannot be shared.', signature;
  end if;
  execute format(
    'grant usage on schema %s to guestpass_client; grant execute on function %s to guestpass_client', v_schema, signature
  );
  insert into guestpass.shared_functions values (share_function.signature::text) on conflict do nothing;
  for v_overload in select * from guestpass.unshared_overloads(signature) loop
    raise 'Cannot share %. % Run: %', signature, v_overload.problem, v_overload.fix;
  end loop;
end $$;

create function guestpass.unshare_function(signature regprocedure) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.shared_functions f where f.signature = unshare_function.signature::text;
  if found then
    execute format('revoke all on function %s from guestpass_client', signature);
  end if;
end $$;

-- It takes the grant as well as the note, so that a function which is dropped and made anew is shut.
create function guestpass.is_shared_function(p_function oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.shared_functions where signature = p_function::regprocedure::text) and exists (
    select from pg_proc p, aclexplode(p.proacl) a where p.oid = p_function and a.grantee = 'guestpass_client'::regrole
  );
end $$;
