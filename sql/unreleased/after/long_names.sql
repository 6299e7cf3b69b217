-- Mail shows no more of a name than this leaves, and a claim would copy all of it.
update guestpass.outbox set tablo_name = guestpass.short_name(tablo_name), inviter_name = guestpass.short_name(inviter_name)
where (state = 'queued' or awaits_restore) and greatest(octet_length(tablo_name), octet_length(inviter_name)) > 2000;
