update guestpass.clients c set locale = latest.locale
from (
  select distinct on (user_id) user_id, locale from guestpass.grants where locale is not null order by user_id, granted_at desc nulls last
) latest
where c.user_id = latest.user_id;
