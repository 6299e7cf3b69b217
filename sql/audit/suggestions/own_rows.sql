-- Suggesting share_own, for a table of which the host's policy shows a user their own rows.

-- Null unless such a policy, or a table of roles, names the user. Without their role row, a client's page would wait for ever.
create function guestpass.own_rows_suggestion(p_table regclass, p_policies jsonb) returns guestpass.suggestion
language plpgsql stable set search_path = '' as $$
declare
  v_branches constant jsonb := p_policies -> p_table::oid::text;
  v_is_of_roles constant boolean := guestpass.has_word((select relname from pg_class where oid = p_table), 'role');
  v_user_column constant text := (
    select name from unnest(guestpass.column_names(p_table)) name
    -- Of the rows that have an author or an assignee, a client has none.
    where (name in (guestpass.likely_user_column(p_table), guestpass.user_primary_key(p_table))
        or guestpass.snake_case(name) ~ '^((auth|client|portal|to)_)?(user|profile|member|recipient|receiver|client)(_user)?(_u?u?id)?$')
      and guestpass.can_hold_user_id(p_table, name)
      and (guestpass.admits_own_rows(v_branches, name) or (v_is_of_roles and v_branches <> '[]' and guestpass.snake_case(name) = 'user_id'))
    limit 1
  );
  v_suggestion guestpass.suggestion;
begin
  if v_user_column is null or guestpass.is_named_like_credentials(p_table) then
    return null;
  end if;
  -- The app's own policy gives the user these columns of that row.
  v_suggestion := guestpass.suggested_call('share_own', p_table, array(
    select name from unnest(guestpass.column_names(p_table)) name where has_column_privilege('authenticated', p_table, name, 'select')
  ), guestpass.sql_argument('user_column', v_user_column));
  v_suggestion.note := nullif(concat_ws(' ', case when v_is_of_roles then 'Give each client their row in guestpass_host.on_access_granted.' end, v_suggestion.note), '');
  return v_suggestion;
end $$;

-- Whether one of the branches asks only that the column holds the caller's id, and perhaps that they are signed in.
create function guestpass.admits_own_rows(p_branches jsonb, p_column text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return exists (
    select from jsonb_array_elements(p_branches) with ordinality b (branch, place), jsonb_array_elements(branch) term, translate(term ->> 'sql', '[]"', '') sql
    where sql !~ '^(\{\d+\}|auth\.uid is not null|auth\.role = ''authenticated'')$'
    group by place
    having every(sql ~ '^(\w+ = auth\.uid|auth\.uid = \w+)$' and jsonb_path_query_array(term, '$.columns[*] ? (@.is_row == true).name') = jsonb_build_array(p_column))
  );
end $$;
