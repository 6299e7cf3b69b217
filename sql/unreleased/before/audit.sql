alter type guestpass.reachable drop attribute rule, add attribute clauses text[];
