-- ALLOWED_DOMAINS and BLOCKED_DOMAINS. The API normalises them as it does addresses.

create function guestpass.is_in_domains(p_email text, p_domains text[]) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (
    select from unnest(p_domains) d where right(lower(p_email), length(d) + 1) in ('@' || d, '.' || d)
  );
end $$;

-- A null list is no rule. A block wins.
create function guestpass.is_domain_allowed(p_email text, p_allowed text[], p_blocked text[]) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  if p_allowed is null and p_blocked is null then
    return true;
  end if;
  return (p_allowed is null or guestpass.is_in_domains(p_email, p_allowed))
    and not guestpass.is_in_domains(p_email, p_blocked);
end $$;

create function guestpass.require_allowed_domain(p_terms guestpass.terms, p_email text) returns void
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_domain_allowed(p_email, p_terms.allowed_domains, p_terms.blocked_domains) then
    perform guestpass.refuse('domain_not_allowed');
  end if;
end $$;
