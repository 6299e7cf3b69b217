-- The adapter of `guestpass init` names the table of tablos, its key and its name column in function bodies, which a rename
-- does not follow. The adapter is the host's, so guestpass asks it through these, and reads the table itself until `fit` is run again.

create function guestpass.tablo_name(p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_name(p_tablo_id);
exception when undefined_column or undefined_table then
  if not guestpass.is_as_fitted('tablo_name') then
    raise;
  end if;
  return guestpass.name_after_rename(p_tablo_id);
end $$;

-- Who is an admin is the host's own condition, for which nothing can stand in.
create function guestpass.tablo_role(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_role(p_tablo_id, p_user_id);
exception when undefined_column or undefined_table then
  if not (guestpass.is_as_fitted('tablo_role') and guestpass.is_as_fitted('tablo_name') and guestpass_host.is_client(p_user_id)) then
    raise;
  end if;
  return (
    select 'viewer' from guestpass.access a
    where a.tablo_id = p_tablo_id and a.user_id = p_user_id and guestpass.name_after_rename(p_tablo_id) is not null
  );
end $$;

-- Whether the function asks of a client only what `init` wrote. One that the host has edited may hide tablos, so its error stands.
create function guestpass.is_as_fitted(p_function text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_init_adapter() and exists (
    select from pg_proc where oid = to_regproc('guestpass_host.' || p_function) and regexp_replace(prosrc, '\s+', ' ', 'g') ~ case p_function
      when 'tablo_name' then '^begin return \(select coalesce\(tablo\.[^()]+, ''''\) from [^()]+ tablo where tablo\.("[^"]+"|\w+) = \(select guestpass_host\.tablo_key\(\$1\)\) and tablo\.\1::text = \$1 collate "C"\); end$'
      else '^ ?begin if not guestpass_host\.is_client\(p_user_id\) then ((?!end if).)* end if; return \( select ''viewer'' from guestpass\.access a '
        'where a\.tablo_id = p_tablo_id and a\.user_id = p_user_id and guestpass_host\.tablo_name\(p_tablo_id\) is not null \); end ?$'
    end
  );
end $$;

-- Null for a missing tablo, and blank once it is not known which column holds the name.
create function guestpass.name_after_rename(p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
  v_name text;
begin
  execute format(
    'select coalesce(%s::text, '''') from %s where %3$I = (select guestpass_host.tablo_key($1)) and %3$I::text = $1 collate "C"',
    coalesce(quote_ident(guestpass.present_name_column()), 'null'), v_table, (guestpass.primary_key(v_table)).name
  ) into v_name using p_tablo_id;
  return v_name;
end $$;

-- A rename is known until the next sharing call notes the table's columns again.
create function guestpass.present_name_column() returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.current_name(guestpass.tablo_table(), (select (answer::text[])[2] from guestpass.ask_adapter('key_and_name') answer));
end $$;

create function guestpass.fit_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.has_init_adapter() then
    perform guestpass_host.tablo_name(''), guestpass_host.tablo_role('', guestpass.strangers_id());
  end if;
exception when undefined_column or undefined_table then
  return next (
    guestpass.tablo_table()::text,
    format(
      'Your host adapter names what was renamed or dropped: %s. Until it is fitted again, mail may lack the tablo''s name and invites may fail. Check that this call has today''s names.',
      sqlerrm
    ),
    format(
      'select guestpass_host.fit(%s, %s, %s);', guestpass.sql_literal(guestpass.tablo_table()::text),
      guestpass.sql_literal(coalesce((select substring(prosrc from 'case when\n(.*)\nthen true end') from pg_proc where oid = to_regproc('guestpass_host.is_admin')), '<admin when>')),
      guestpass.sql_literal(coalesce(guestpass.present_name_column(), '<name column>'))
    )
  )::guestpass.finding;
end $$;
