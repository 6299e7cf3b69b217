-- A confined project gets the gate of this version, and the cluster-wide setting that outlasts a restore.
do $$
begin
  if guestpass.is_confined() and to_regrole('guestpass_client') is not null then
    perform guestpass.set_gate();
  end if;
end $$;
