package cookiefile

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func describe(cookies []*http.Cookie) (lines []string) {
	for _, c := range cookies {
		lines = append(lines, fmt.Sprintf("%s%s %v %d %s=%s", c.Domain, c.Path, c.Secure, max(c.Expires.Unix(), 0), c.Name, c.Value))
	}
	return lines
}

const everyWriter = "\ufeff# Netscape HTTP Cookie File\r\n\r\n" +
	"#HttpOnly_.Example.com\tTRUE\t/\tTRUE\t2000000000\tsid\ta b=\"c\"\r\n" +
	"example.com:8080\tFALSE\t/a\tfalse\t\tempty\n" +
	"bücher.example\tFALSE\t\tFALSE\t1700000000.5\t\tbare\n" +
	"::1\tFALSE\t/\tFALSE\t-1\ta\t1"

func TestWhatWritersWrite(t *testing.T) {
	want := []string{`.example.com/ true 2000000000 sid=a b="c"`, "example.com/a false 0 empty=", "xn--bcher-kva.example/ false 1700000000 =bare", "::1/ false 0 a=1"}
	if cookies, err := parse("jar", strings.NewReader(everyWriter)); err != nil || !slices.Equal(describe(cookies), want) {
		t.Errorf("read %q, %v", describe(cookies), err)
	}
}

func TestABadLineIsNamedAndNotQuoted(t *testing.T) {
	for _, line := range []string{
		`[{"name":"a","value":"sesame"}]`, "example.com TRUE / FALSE 0 a sesame", "Cookie: a=sesame", strings.Repeat("sesame", maxLine),
		"a/sesame\tTRUE\t/\tFALSE\t0\ta\tb", "example.com\tsesame\t/\tFALSE\t0\ta\tb", "example.com\tTRUE\t/\tFALSE\tsesame\ta\tb",
		"example.com\tTRUE\t/\tFALSE\t0\ta\tsesame\rX: y",
	} {
		if _, err := parse("jar", strings.NewReader("#\n"+line)); err == nil || !strings.HasPrefix(err.Error(), "jar:2: ") || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%.60q gave %v", line, err)
		}
	}
}

func TestWhatCurlWrites(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		t.Skip("curl is not installed")
	}
	expires := time.Now().Add(time.Hour).UTC()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header()["Set-Cookie"] = []string{
			"a=1; HttpOnly; Domain=example.com; Path=/", "b=", `c="x y"; Path=/p; Expires=` + expires.Format(http.TimeFormat),
		}
	}))
	defer server.Close()
	jar := filepath.Join(t.TempDir(), "jar")
	if out, err := exec.Command("curl", "-q", "-sS", "--noproxy", "*", "-H", "Host: www.example.com", "-c", jar, server.URL).CombinedOutput(); err != nil {
		t.Fatalf("curl: %v: %s", err, out)
	}
	want := []string{".example.com/ false 0 a=1", "www.example.com/ false 0 b=", fmt.Sprintf(`www.example.com/p false %d c="x y"`, expires.Unix())}
	if cookies, err := Read(jar); err != nil || !slices.Equal(slices.Sorted(slices.Values(describe(cookies))), want) {
		t.Errorf("read %q, %v", describe(cookies), err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(everyWriter)
	f.Fuzz(func(t *testing.T, text string) {
		cookies, _ := parse("jar", strings.NewReader(text))
		for _, c := range cookies {
			if strings.ContainsAny(c.Name+c.Value, "\r\n\x00") || strings.Trim(c.Domain, ".") == "" || c.Path[0] != '/' {
				t.Errorf("%q gave %+v", text, c)
			}
		}
	})
}
