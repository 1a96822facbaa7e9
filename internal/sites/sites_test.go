package sites

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
)

func recorder(log *[]string) (settings []Setting) {
	for _, name := range []string{"rate", "on", "list"} {
		settings = append(settings, Setting{Name: name, Repeatable: name == "list", Set: func(site string, values []string) error {
			if slices.Contains(values, "bad") {
				return errors.New("refused")
			}
			*log = append(*log, fmt.Sprint(site, " ", name, values))
			return nil
		}})
	}
	return settings
}

func read(t *testing.T, text string) (log []string, err error) {
	path := filepath.Join(t.TempDir(), "s.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	err = Read(path, recorder(&log))
	return log, err
}

const everySpelling = "\ufeff# a comment\r\n" + `"a.example".rate = 0x10
"a.example".on = true
'b.example' = {rate = "30/m", list = []}
["Bücher.Example."]
list = [
  "a", # why
  'b\c',
]
rate = 1_000.5
[localhost]
list = "one"
["::1"]
on = false
`

func TestEverySpellingOfTOML(t *testing.T) {
	want := []string{
		"a.example rate[16]", "a.example on[true]", "b.example rate[30/m]", "b.example list[]",
		`xn--bcher-kva.example list[a b\c]`, "xn--bcher-kva.example rate[1_000.5]", "localhost list[one]", "[::1] on[false]",
	}
	if got, err := read(t, everySpelling); err != nil || !slices.Equal(got, want) {
		t.Errorf("read %q, %v", got, err)
	}
}

func TestAnErrorNamesItsLineAndNoSecret(t *testing.T) {
	const site = "[\"a.example\"]\n"
	for text, want := range map[string]string{
		site + "rat = 1":                           `:2: unknown setting "rat"`,
		site + "rate.x = 1":                        `:2: unknown setting "rate.x"`,
		site + "\nrate = 'bad'":                    ":3: rate: refused",
		site + "rate = [1]":                        ":2: rate: the value must be one",
		site + "rate = 2026-01-01":                 ":2: rate: the value must be one",
		site + "list = ['sesame', 1]":              ":2: list: the value must be a list",
		site + "list = {a = 'sesame'}":             ":2: list: the value must be a list",
		site + "on = true\non = true":              ":3: a.example has on already",
		site + "[\"A.example\"]":                   ":2: a.example has a table already",
		site + "list = [\"Key: sesame]\nrate = 1":  ":2: not TOML",
		site + "list = [\n'a',\nKey: sesame]\n":    ":4: not TOML",
		site + "list = [\n'a',":                    ":3: not TOML",
		"\nrate = 1":                               ":2: this setting belongs to no site",
		"a.example.rate = 1":                       ":1: this setting belongs to no site",
		"[a.example]":                              ":1: a table's name is one host, in quotes",
		"[[\"a.example\"]]":                        ":1: a table's name is one host",
		"[\"https://ann:sesame@a.example/\"]":      "is not a host",
		"[\"*.a.example\"]":                        "is not a host",
		"[\"a.example:80\"]":                       "is not a host",
		"[\"\"]":                                   "is not a host",
		"\"a b\".rate = 1":                         "is not a host",
		site + "rate = 99999999999999999999999999": ":2: rate: the number is too large",
	} {
		if _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

// What is read without an error holds as many settings as a TOML decoder finds.
func FuzzParse(f *testing.F) {
	f.Add([]byte(strings.TrimPrefix(everySpelling, "\ufeff")))
	f.Fuzz(func(t *testing.T, text []byte) {
		var log []string
		var tables map[string]map[string]any
		if _, err := parse(text, recorder(&log)); err != nil || toml.Unmarshal(text, &tables) != nil {
			return
		}
		count := 0
		for _, settings := range tables {
			count += len(settings)
		}
		if count != len(log) {
			t.Errorf("%q has %d settings, but gave %q", text, count, log)
		}
	})
}
