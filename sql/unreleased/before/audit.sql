alter type guestpass.warning add attribute detail text;
