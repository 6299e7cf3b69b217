-- Refusing what depends on a tenant that is not known.

-- Whether this use of the table depends on the tenant, while that could be one of several or its declared path is gone.
-- p_use is 'referenced', 'parent' or 'written'.
create function guestpass.lacks_tenant(p_tenancy guestpass.tenancy, p_table regclass, p_use text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.path is not null or (p_use = 'referenced' and guestpass.shows_any_tenant(p_table)) then
    return false;
  end if;
  return p_tenancy.is_declared or exists (
    select from guestpass.tenant_candidates() c where case p_use
      when 'parent' then true
      when 'referenced' then exists (select from guestpass.tenant_routes(c, p_table) r where r.is_required or guestpass.user_column(p_table) is null)
      else array_remove(guestpass.tenant_columns(c, p_table), (guestpass.write_rule(p_table)).author) <> '{}' and p_table <> guestpass.tablo_table()
        or (p_table = guestpass.tablo_table() and c.path[1] = any ((guestpass.write_rule(p_table)).columns))
    end
  );
end $$;

create function guestpass.require_known_tenant(p_table regclass, p_use text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  if not guestpass.lacks_tenant(v_tenancy, p_table, p_use) then
    return;
  elsif v_tenancy.is_declared then
    raise '% depends on the tenant, and a column or a key of its path % is gone. Declare it again: select guestpass.set_tenant(''{<column>}'');',
      p_table, (select quote_literal(path) from guestpass.declared_tenant);
  end if;
  raise '% depends on the tenant, and the keys of % allow more than one. Run one of these first: % In an app with one tenant: select guestpass.set_tenant(''{}'');',
    p_table, guestpass.tablo_table(), (select string_agg(guestpass.sql_set_tenant_call(c), ' ') from guestpass.tenant_candidates() c);
end $$;

-- For a key by which a table hangs on a referenced one.
create function guestpass.require_tenants_chain(p_key guestpass.key) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
begin
  perform guestpass.require_known_tenant(p_key.relation, 'parent');
  if guestpass.has_tenants(v_tenancy) and not exists (select from guestpass.tenant_routes(v_tenancy, p_key.parent)) then
    raise 'via => % leads to %, which is neither on the tenant''s path % nor belongs to a tenant, so a member could point a tablo at anyone''s. Use another key, or run: select guestpass.share_empty(%);',
      quote_literal(p_key.columns[1]), p_key.parent, quote_literal(v_tenancy.path), quote_literal(p_key.relation);
  end if;
end $$;
