//! The audit names all that runs with a guest's rights and would fail, however deep the call.

use super::*;

/// `outer_x` calls `inner_x`, which calls `shut_x`, and clients may not run that.
fn chain(name: &str) -> String {
    format!(
        "create function shut_{name}() returns int language plpgsql immutable as 'begin return 1; end';
         revoke execute on function shut_{name} from public;
         create function inner_{name}() returns int language plpgsql immutable as 'begin return public.shut_{name}(); end';
         create function outer_{name}() returns int language plpgsql immutable as 'begin return inner_{name}(); end';"
    )
}

fn function(name: &str, returns: &str, body: &str) -> String {
    format!("create function {name}() returns {returns} language plpgsql as $$ begin {body} end $$;")
}

#[tokio::test]
async fn what_fails_every_client_is_a_finding_and_what_may_fail_is_a_warning() {
    let app = App::of_tenants(&tenants_file("sharing.sql")).await;
    let shared = |name: &str, body: &str| {
        function(name, "void", body) + &format!("select guestpass.share_function('{name}()');")
    };
    let trigger = |name: &str, event: &str, body: &str| {
        function(name, "trigger", &format!("{body} return new;"))
            + &format!("create trigger {name} {event} for each row execute function {name}();")
    };
    let set_up = ["call", "trigger", "default", "check", "domain", "generated", "maybe", "cascade"]
        .map(chain)
        .concat()
        + "create schema private; create sequence private.tickets;"
        + &function("private.help", "void", "")
        + &function("me", "uuid", "return auth.uid();")
        + &function("ping", "void", "if random() > 2 then perform pong(); end if;")
        + &function("pong", "void", "perform ping();")
        + "create function as_owner() returns int language sql security definer as 'select outer_call() from invoices';";
    let certain = [
        (
            shared("act", "perform outer_call();"),
            "public.act()",
            "public.shut_call() (in public.inner_call())",
        ),
        (shared("assist", "perform private.help();"), "public.assist()", "private.help()"),
        (shared("draw", "perform nextval('private.tickets');"), "public.draw()", "private.tickets"),
        (shared("bill", "insert into invoices (id) values (9);"), "public.bill()", "public.invoices"),
        (
            trigger("vet", "before update on tasks", "perform outer_trigger();"),
            "trigger vet on public.tasks (public.vet())",
            "shut_trigger",
        ),
        // It reaches that trigger through a write of its own.
        (shared("approve", "update tasks set is_approved = true;"), "public.approve()", "shut_trigger"),
        (
            "create function next_rank() returns int language plpgsql as 'begin return outer_default(); end';
          alter table comments add rank int; alter table comments alter rank set default next_rank();"
                .into(),
            "public.comments",
            "shut_default",
        ),
        (
            "alter table comments add check (id > 0 or length(body) > outer_check() + id);".into(),
            "public.comments",
            "shut_check",
        ),
    ];
    let possible = [
        (
            shared("perhaps", "if random() > 2 then perform outer_maybe(); end if;"),
            "public.perhaps()",
            "may fail",
        ),
        (shared("whoami", "perform me();"), "public.whoami()", "auth.uid() (in public.me())"),
        (
            "create table votes (comment_id bigint references comments on delete cascade);".to_owned()
                + &trigger("tally", "after delete on votes", "perform outer_cascade();"),
            "trigger tally on public.votes (public.tally())",
            "shut_cascade",
        ),
    ];
    let harmless =
        shared("fine", "-- perform shut_call();\n perform as_owner(), ping(), 'from invoices' from tasks;");
    let plants = certain.iter().chain(&possible).map(|(plant, ..)| &**plant).collect::<String>();
    app.change(&(set_up + &plants + &harmless)).await;
    let call = async |name: &str| {
        let path = format!("/rpc/{name}");
        app.world.rest.call(Some(&app.client.token), Method::POST, &path, Some(&json!({}))).await.status
    };

    let report = audit_json(&app.world, &[]).await;

    for (part, cases) in [("findings", &certain[..]), ("warnings", &possible[..])] {
        for (_, object, words) in cases {
            assert!(names(&report, part, object, words), "{object}, {words}: {:#}", report[part]);
        }
    }
    assert!(!names(&report, "findings", "public.fine()", "") && !warns(&report, "public.fine()", ""));
    assert_eq!([call("act").await, call("whoami").await, call("fine").await], [403, 403, 204]);

    let whoami =
        report["warnings"].as_array().unwrap().iter().filter(|each| each["object"] == "public.whoami()");
    for each in report["findings"].as_array().unwrap().iter().chain(whoami) {
        app.change(each["fix"].as_str().unwrap()).await;
    }
    assert_eq!(audit_json(&app.world, &[]).await["findings"], json!([]));
    for name in ["act", "assist", "draw", "whoami"] {
        assert_eq!(call(name).await, 204, "{name}");
    }

    for (plant, object) in [
        (
            "create domain grade as int check (value > outer_domain()); alter table attachments add grade grade",
            "public.attachments",
        ),
        (
            "alter table reactions add weight int generated always as (length(emoji) + outer_generated()) stored",
            "public.reactions",
        ),
    ] {
        assert_found_and_mended(&app.world, plant, object).await;
    }
}
