-- How a function says no.

-- Ends the transaction with one of the API's error codes, and a sentence if the code's own will not do.
create function guestpass.refuse(p_code text, p_retry_after integer default null, p_sentence text default '')
returns void language plpgsql set search_path = '' as $$
begin
  raise sqlstate 'GP001' using message = p_code, detail = coalesce(p_retry_after::text, ''), hint = p_sentence;
end $$;

create function guestpass.seconds_until(p_time timestamptz) returns integer
language plpgsql set search_path = '' as $$
begin
  return greatest(1, ceil(extract(epoch from p_time - clock_timestamp())));
end $$;
