-- What a table's columns suggest: which to leave out, and which hide a row.

create function guestpass.snake_case(p_name text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.as_word(regexp_replace(p_name, '([a-z0-9])([A-Z])', '\1_\2', 'g'));
end $$;

-- Whether one of the name's words, in the singular or the plural, is among these.
create function guestpass.has_word(p_name text, p_words text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.snake_case(p_name) ~ format('(^|_)(%s)(s|es)?\d*(_|$)', p_words);
end $$;

-- With p_is_brief, as for a person or the tenant, only what it takes to show who it is.
create function guestpass.suggested_columns(p_table regclass, p_is_brief boolean default false) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name = any (guestpass.primary_key_columns(p_table) || guestpass.likely_user_column(p_table)) or case
      when p_is_brief then guestpass.is_named_like_tenant(name) or (
          name in (select k.columns[1] from guestpass.keys_of(p_table) k where guestpass.is_required_key(k))
          and not guestpass.is_doubtful_column(p_table, name) and not guestpass.has_word(name, 'role|plan')
        )
        or guestpass.snake_case(name) ~ '^((full|display|first|last|given|family|nick|user)?_?name|nome|nombre|title|handle|slug|initials|colou?r|(created|updated)_at|(profile_)?(avatar|photo|picture|image|logo|icon)(_url|_path|_colou?r)?)$'
      -- Every row that is shown has the harmless value of a flag that hides rows.
      else not guestpass.is_doubtful_column(p_table, name) or guestpass.sql_shows_row(p_table, name) is not null
    end
  );
end $$;

create function guestpass.is_doubtful_column(p_table regclass, p_name text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  c_secret constant text := '\w*(passw|secret|credential|token)\w*|(api|access|license|signing|encryption|invite|join|share|recovery)_?(key|code|link|url)|hash|salt|otp|totp|mfa|pin|webhook|encrypted';
  c_private constant text := 'private|internal|confidential|sensitive|hidden|staff|\w*admin\w*|super_?user|moderator|permission|privilege|scope|acl|is_owner|can_\w+|banned|suspended';
  c_money constant text := 'cost|price|pricing|profit|margin|markup|commission|salar(y|ie)|wage|compensation|pay(ment|out|roll)?|paid|budget|earning|amount|rate|fee|discount|revenue|billing|billable|billed'
    '|invoiced?|stripe|paddle|subscription|trial|balance|expense|spent_(usd|eur)|(contract|deal)_value|tax|vat|iban|bank|credit|tier|(team|revenue|profit)_share|cent|usd|eur';
  c_contact constant text := '\w*e_?mail|\w*phone|mobile|whatsapp|contact|address|street|zip|postal|postcode|birth\w*|dob|ssn|passport|ip|user_agent';
  c_free_form constant text := 'metadata|meta|setting|config|configuration|preference|payload|raw|custom_field';
  v_type constant pg_type := guestpass.column_type(p_table, p_name);
begin
  return guestpass.has_word(p_name, concat_ws('|', c_secret, c_private, c_money, c_contact, c_free_form))
    or guestpass.snake_case(p_name) ~ '^(notes|remarks|plan|(sub)?total)$'
    or v_type.typname in ('money', 'inet', 'bytea')
    or (v_type.typname ~ '^_?(jsonb?|hstore)$' and not guestpass.has_word(p_name, 'content|body|description|text|title|name|tag|label|checklist'))
    or (not guestpass.has_word(p_name, 'hour|day|point|position|order|progress|percent|pct|quantity|weight|score') and exists (
      select from pg_attribute where attrelid = p_table and attname = p_name and format_type(atttypid, atttypmod) ~ '^numeric\(\d+,2\)$'
    ));
end $$;

create function guestpass.is_named_like_deletion(p_name text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.snake_case(p_name) ~ '^(is_)?(soft_)?(deleted|removed|trashed|archived)(_at|_on)?$';
end $$;

-- The only_when that the column calls for. Null if it hides no row, and 'false' if it does and its values say nothing.
create function guestpass.sql_shows_row(p_table regclass, p_name text) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_hidden constant text := 'internal|private|hidden|hide|draft|unpublished|unlisted|deleted|removed|trashed|archived|confidential|secret|sensitive|restricted|personal'
    '|(staff|admin|team|member|owner)s?_only';
  c_shown constant text := 'published|public|visible|shared|external|(client|customer|guest)s?_(facing|can_(see|view))|show_(to|in|on)';
  v_name constant text := guestpass.snake_case(p_name);
  v_type constant pg_type := guestpass.column_type(p_table, p_name);
  v_values text[];
begin
  if v_type.typcategory = 'B' then
    return case when guestpass.has_word(v_name, c_hidden) then format('%I is not true', p_name) when guestpass.has_word(v_name, c_shown) then quote_ident(p_name) end;
  elsif v_type.typcategory = 'D' then
    return case
      when v_name ~ format('^(soft_)?(%s)(_at|_on)?$', c_hidden) then format('%I is null', p_name)
      when v_name ~ '^(publish(ed)?|shared|visible|released)_(at|on|from)$' then format('%I <= now()', p_name)
    end;
  elsif v_name ~ '(^|_)(visibility|audience|privacy|confidentiality|sensitivity|(access|privacy|visibility)_(level|type|scope)|visible_to|shared_with)$' then
    v_values := array(
      select each from unnest(guestpass.known_values(p_table, p_name)) each
      where v_type.typcategory in ('S', 'E') and each ~* '^(public|published|shared|external|everyone|all|(client|customer|guest)s?(_?(visible|facing))?)$'
    );
    return case when v_values = '{}' then 'false' else format('%I in (%s)', p_name, guestpass.sql_literals(v_values)) end;
  elsif v_type.typcategory in ('S', 'E') and guestpass.has_word(v_name, 'status|state|stage|type|kind|scope') then
    v_values := array(select each from unnest(guestpass.known_values(p_table, p_name)) each where guestpass.has_word(each, c_hidden));
    return case when v_values <> '{}' then format('coalesce(%I::text, '''') not in (%s)', p_name, guestpass.sql_literals(v_values)) end;
  end if;
  return null;
end $$;

-- Those of its enum, its check and its default.
create function guestpass.known_values(p_table regclass, p_name text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select enumlabel::text from pg_enum where enumtypid = (guestpass.column_type(p_table, p_name)).oid
    union
    select replace(hit[1], '''''', '''') from pg_attribute a, lateral (
      select pg_get_constraintdef(k.oid) from pg_constraint k where k.contype = 'c' and (k.contypid = a.atttypid or (k.conrelid, k.conkey) = (p_table, array[a.attnum]))
      union all
      select pg_get_expr(d.adbin, d.adrelid) from pg_attrdef d where (d.adrelid, d.adnum) = (p_table, a.attnum)
    ) source (sql), regexp_matches(source.sql, '''((?:[^'']|'''')*)''', 'g') hit
    where a.attrelid = p_table and a.attname = p_name
    order by 1
  );
end $$;

create function guestpass.sql_literals(p_values text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return array_to_string(array(select quote_literal(each) from unnest(p_values) each), ', ');
end $$;

create function guestpass.note_on_columns(p_table regclass, p_shown text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return 'Left out, so select=* fails: '
    || nullif(guestpass.quoted_list(array(select name from unnest(guestpass.column_names(p_table)) name where name <> all (p_shown))), '') || '.';
end $$;
