alter type guestpass.suggestion add attribute relation regclass, add attribute columns text[];
