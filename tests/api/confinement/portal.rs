//! `docs/portal.md`, whose command and SQL run here as they stand, on the app of `fixtures/portal`.

use super::*;

const ROWS: &str = "
    insert into public.user_roles select id, case id when $1 then 'admin' else 'client' end from auth.users;
    insert into public.clients (name) values ('Bakery'), ('Garage');
    update auth.users set raw_user_meta_data = jsonb_build_object('full_name', 'Pat Present') where id <> $1;
    update public.profiles set full_name = 'Pat Present', client_id = (select id from public.clients where name = 'Bakery') where id <> $1;
    insert into public.posts (id, client_id, title, status)
    select post.id, c.id, 'Post', status from public.clients c join (
      values (1, 'Bakery', 'in_review'), (2, 'Bakery', 'in_review'), (3, 'Bakery', 'draft'), (4, 'Garage', 'in_review')
    ) post (id, name, status) using (name)";

#[tokio::test]
async fn a_present_client_and_a_new_one_use_the_apps_own_queries() {
    let supabase = Supabase::private(true, &files_in(&repo_root().join("fixtures/portal"))).await;
    let (hash, emails) = (supabase.db.cheap_hash(PASSWORD).await, addresses(3));
    let admin_id = supabase.auth.user_with_hash(&emails[0], &hash).await;
    supabase.auth.user_with_hash(&emails[1], &hash).await;
    supabase.db.script(&ROWS.replace("$1", &format!("'{admin_id}'"))).await;

    follow_the_page(&supabase).await;

    let world = World::start(supabase, &[]).await;
    let ids: Vec<String> = world.db.column("select id::text from public.clients order by name", &[]).await;
    let (admin, bakery, garage) = (world.sign_in(&emails[0], PASSWORD).await, tablo(&ids[0]), tablo(&ids[1]));
    let present = world.sign_in(&emails[1], PASSWORD).await;
    let listed = admin.client(&bakery, present.id).await;
    assert_eq!((&listed["onboarded"], &listed["name"]), (&json!(true), &json!("Pat Present")));
    assert!(world.mails(&present.email).await.is_empty());

    let link = world.invite_with(&admin, &bakery, json!({ "email": emails[2], "name": "Nat" })).await.link;
    link.request(Method::POST).json(&json!({ "password": PASSWORD, "name": "Nat New" })).reply().await.ok();
    let new = world.sign_in(&emails[2], PASSWORD).await;

    for (client, name, post) in [(&present, "Pat Present", 1), (&new, "Nat New", 2)] {
        let call = async |method, path: &str, body: Option<Value>| {
            let request = world.rest.request(Some(&client.token), method, path);
            let request = body.iter().fold(request, |request, body| request.json(body));
            request.header("prefer", "return=representation").reply().await
        };
        let get = async |path: &str| call(Method::GET, path, None).await.ok();
        let set_status = async |post: i32, status: &str| {
            call(Method::PATCH, &format!("/posts?id=eq.{post}"), Some(json!({ "status": status }))).await
        };
        assert_eq!(get("/user_roles?select=role").await, json!([{ "role": "client" }]));
        let own_profile = format!("/profiles?select=client_id&id=eq.{}", client.id);
        assert_eq!(get(&own_profile).await, json!([{ "client_id": bakery.id }]));
        assert_eq!(get("/posts?select=id&order=id").await, json!([{ "id": 1 }, { "id": 2 }]));

        set_status(post, "published").await.is(403);
        assert_eq!(set_status(post, "approved").await.ok()[0]["status"], "approved");
        for post in [post, 3, 4] {
            assert_eq!(set_status(post, "rejected").await.ok(), json!([]));
        }
        call(Method::POST, "/comments", Some(json!({ "post_id": post, "body": "Lovely" }))).await.is(201);
        let signed = get(&format!("/comments?select=profiles(full_name)&post_id=eq.{post}")).await;
        assert_eq!(signed, json!([{ "profiles": { "full_name": name } }]));

        call(Method::PATCH, "/user_roles?role=eq.client", Some(json!({ "role": "admin" }))).await.is(403);
        call(Method::PATCH, &own_profile, Some(json!({ "client_id": garage.id }))).await.is(403);
        call(Method::GET, "/clients?select=monthly_fee", None).await.is(403);
        client.guard().await.refused(401, "client_not_allowed");
        assert_eq!(client.guard_tablo(&bakery).await.ok()["kind"], "guest");
    }
    audit(&world, &[]).await.exits(0);

    let refusal = admin.invite(&garage, &new.email).await;
    assert_eq!(
        refusal.refused(409, "refused_by_host").body["error"],
        "This person belongs to another client."
    );
    admin.remove(&bakery, new.id).await.ok();
    admin.invite(&garage, &new.email).await.ok();
    world.db.script("delete from public.clients where name = 'Bakery'").await;
    let roles = "select user_id from public.user_roles where role = 'client'";
    assert_eq!(world.db.column::<uuid::Uuid>(roles, &[]).await, [new.id]);
}

async fn follow_the_page(supabase: &Supabase) {
    let page = fs::read_to_string(repo_root().join("docs/portal.md")).unwrap();
    let blocks = |language: &str| -> Vec<_> {
        page.split("```").filter_map(|block| block.strip_prefix(language)).map(str::to_owned).collect()
    };
    let command = blocks("sh\nnpx guestpass init supabase/migrations").remove(0).replace("\\\n", "");
    let (flags, condition) = command.split_once('"').unwrap();
    let flags: Vec<_> =
        flags.split_whitespace().chain([condition.trim_end().trim_end_matches('"')]).collect();

    let folder = TempDir::new().unwrap();
    init(folder.path(), &flags).await.exits(0);
    let sharing = files_in(folder.path()).pop().unwrap();
    fs::write(&sharing, fs::read_to_string(&sharing).unwrap() + &blocks("sql\n").concat()).unwrap();
    supabase.project.migrate(&files_in(folder.path())).await.unwrap();
}
