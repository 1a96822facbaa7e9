package markup

import "testing"

func TestRefresh(t *testing.T) {
	for content, want := range map[string]string{
		"0; url=/a": "/a", "0;URL=/a": "/a", " 5 , Url = /a ": "/a", "0 /a": "/a", "1;/a": "/a", ".5;/a": "/a", "5.9.1;/a": "/a",
		`0; url='/a b'c`: "/a b", `0; url="/a'b`: "/a'b", `0;'/a'`: "/a", "0; urlish": "urlish", "0; /a?url=b": "/a?url=b",
		"0; url=/a;b,c": "/a;b,c", "0": "", "0; url=": "", "6; url=/a": "", "99999999999999999999; /a": "",
		"": "", "url=/a": "", "-1; url=/a": "", "0x; url=/a": "", "; /a": "",
	} {
		if got := InHeaders([]string{content}, nil).Refresh; got != want {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestLink(t *testing.T) {
	for line, want := range map[string]string{
		`</a>; rel=canonical`:                                                  "/a",
		`</a,b;c>;REL="x Canonical"`:                                           "/a,b;c",
		`</s>; rel=preload; crossorigin, </a> ; rel = "canonical"`:             "/a",
		`</s>; title="\", </t>; rel=canonical"; rel=next, </a>; rel=canonical`: "/a",
		`</s>; rel=next; rel=canonical`:                                        "",
		`</s>; rel=canonical; anchor="/other"`:                                 "",
		`</s>; rel="canonical-ish"`:                                            "",
		`/s; rel=canonical`:                                                    "",
		`</s; rel=canonical`:                                                   "",
	} {
		if got := InHeaders(nil, []string{line}).Canonical; got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestHTML(t *testing.T) {
	const refresh = `<meta http-equiv=refresh content="0;/a">`
	for document, want := range map[string]Pointers{
		`<META CONTENT='0; URL=/a?b=1&amp;c=2&copy=3' HTTP-EQUIV=Refresh>`: {Refresh: "/a?b=1&c=2&copy=3"},
		`<noscript>` + refresh + `</noscript>`:                             {Refresh: "/a"},
		`<!--` + refresh + `--><script>"` + refresh + `"</script>`:         {},
		`<textarea>` + refresh + `</textarea><template>` + refresh:         {},
		`<meta http-equiv=refresh content=60>` + refresh:                   {},
		`<meta http-equiv=refresh content=soon>` + refresh:                 {Refresh: "/a"},
		refresh[:len(refresh)-3]:                                           {},
		`<link rel=icon href=/i><link href=" /c " href=/d rel="Canonical"/><link rel=canonical href=/e><base target=x><base href=/b/>`: {
			Canonical: "/c", Base: "/b/",
		},
	} {
		if got := InHTML([]byte(document)); got != want {
			t.Errorf("%s: got %+v, want %+v", document, got, want)
		}
	}
}

func FuzzPointers(f *testing.F) {
	f.Add(`</a>; rel="canonical", <b>;x`)
	f.Add(`<meta http-equiv=refresh content="0;url='a'">`)
	f.Fuzz(func(t *testing.T, text string) {
		if p := InHeaders([]string{text}, []string{text}); len(p.Refresh) > len(text) || len(p.Canonical) > len(text) {
			t.Errorf("%q gave %+v", text, p)
		}
		InHTML([]byte(text))
	})
}
