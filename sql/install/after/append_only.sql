-- It belongs to guestpass.events, and has to wait for its function.
create trigger append_only before update or delete or truncate on guestpass.events
  for each statement execute function guestpass.keep_events();
