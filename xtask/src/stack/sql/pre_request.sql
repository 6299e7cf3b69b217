-- What lets a hosted project's `postgres` set PostgREST's pre-request function. It runs at every start,
-- so that a kept cluster has it too.

grant authenticator to postgres with admin option;
grant set on parameter pgrst.db_pre_request to postgres;
