// What an adopter has already, a router and a sign-in, around the snippets of docs/adopting.md.

import { AuthCardShell, AuthEmailPasswordForm } from "@guestpass/auth-ui";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";

import { InviteClients } from "./InviteClients";
import { MembersOnly } from "./MembersOnly";
import { Providers } from "./Providers";
import { supabase } from "./services";
import { SetPassword } from "./SetPassword";

export default function App() {
  const [, page, tabloId] = location.pathname.split("/");
  return (
    <Providers>
      {page === "" && <SignIn />}
      {page === "set-password" && <SetPassword />}
      {page === "tablo" && <Tablos />}
      {page === "share" && (
        <MembersOnly>
          <InviteClients tabloId={tabloId} />
        </MembersOnly>
      )}
    </Providers>
  );
}

function SignIn() {
  const [email, setEmail] = useState("");
  const [password, setPassword] = useState("");
  return (
    <AuthCardShell title="Sign in">
      <AuthEmailPasswordForm
        email={email}
        password={password}
        onEmailChange={setEmail}
        onPasswordChange={setPassword}
        onSubmit={() => supabase.auth.signInWithPassword({ email, password }).then(() => location.assign("/tablo"))}
        submitLabel="Sign in"
      />
    </AuthCardShell>
  );
}

function Tablos() {
  const { data } = useQuery({ queryKey: ["tablos"], queryFn: async () => await supabase.from("tablos").select("id") });
  return data && <output>{data.data?.map((tablo) => tablo.id).join(" ")}</output>;
}
