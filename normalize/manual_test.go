package normalize

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite docs/reference/rules.md from the tables")

func TestEachRuleAloneExplainsItsExample(t *testing.T) {
	for _, rule := range Rules() {
		want := []Step{{rule.Name, rule.Before, rule.After}}
		for _, opts := range []Options{{Level: rule.Level}, {Level: Safe, Enable: []string{rule.Name}}} {
			if _, steps, err := mustNew(t, opts).Explain(rule.Before); !slices.Equal(steps, want) {
				t.Errorf("%+v: steps %q, %v; want %q", opts, steps, err, want)
			}
		}
		if rule.Fixed {
			continue
		}
		if key, _ := mustNew(t, Options{Level: Loose, Disable: []string{rule.Name}}).Key(rule.Before); key == rule.After {
			t.Errorf("%s still applies when disabled", rule.Name)
		}
	}
}

func TestManualIsCurrent(t *testing.T) {
	const path = "../docs/reference/rules.md"
	want := rulesPage()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(got), "\r\n", "\n") != want {
		t.Errorf("%s is out of date (%v); run: go test ./normalize -run Manual -update", path, err)
	}
}

func rulesPage() string {
	var page strings.Builder
	printf := func(format string, args ...any) { fmt.Fprintf(&page, format, args...) }
	printf("# Rules\n\n<!-- Made from the tables in normalize/ by: go test ./normalize -run Manual -update -->\n\n")
	printf("Each level adds its rules to those above it on this page. `--enable` and `--disable` take a rule's\n")
	printf("name; a fixed rule is part of reading a URL and cannot be disabled. [Keys](../keys.md) has the flags.\n")
	printf("No rule drops text that holds [another URL](normalizing.md#several-urls-in-one-cell).\n")
	for _, level := range levels {
		printf("\n## Level %v\n\n| Rule | What it does | Example | It can be wrong when |\n|---|---|---|---|\n", level)
		for _, rule := range Rules() {
			if rule.Level != level {
				continue
			}
			name, risk := code(rule.Name), rule.Risk
			if rule.Fixed {
				name, risk = name+" (fixed)", "Never, for a browser"
			}
			printf("| %s | %s | %s<br>%s | %s |\n", name, rule.Summary, code(rule.Before), code(rule.After), risk)
		}
	}
	for _, rule := range []ruleSet{ruleTracking, ruleSession, ruleAMP} {
		printf("\n## Parameters that `%v` drops\n\n", rule)
		if rule == ruleTracking {
			printf("Names match in any letter case, and a final `*` stands for any ending. A site includes its `www.`,\n")
			printf("`m.`, `mobile.` and `amp.` forms. A listed parameter stays if its value may hide another, as in\n`utm_source=mail;id=7`. A name that an application might use too is dropped only with a value\nlike the tracker's, or an empty one.\n\n")
		}
		printf("| Platform | Names | Only |\n|---|---|---|\n")
		for _, group := range paramGroups {
			if group.rule != rule {
				continue
			}
			only := ""
			if group.sites != nil {
				only = "on " + strings.ReplaceAll(strings.Join(group.sites, ", "), "*.", "any subdomain of ")
			} else if group.values != nil {
				only = group.values.text
			}
			if group.except != "" {
				only += ", and not if the name begins with " + code(strings.Fields(group.except)...)
			}
			printf("| %s | %s | %s |\n", group.platform, code(strings.Fields(group.names)...), only)
		}
	}
	printf("\n## Redirectors that `unwrap` knows\n\n")
	printf("The target must be an http or https URL. One that is wrapped more than %d deep is not unwrapped at all.\n\n", maxWrappers)
	printf("| Page | Parameter |\n|---|---|\n")
	for _, r := range redirectors {
		printf("| %s | %s |\n", code(r.site+r.path), code(r.params...))
	}
	printf("\n## Items that `site-ids` knows\n\n")
	printf("`*` stands for a part of a path with no slash or dot, and a final `/**` for any rest or none. A host\n")
	printf("includes its `www.` and `m.` forms. The query is left out of the key, but for the parameters of the last\ncolumn and of `--keep-param`.\n\n")
	printf("| Item | Hosts | Addresses | Key | Keeps |\n|---|---|---|---|---|\n")
	for _, kind := range itemKinds {
		forms, keeps := code(strings.Fields(kind.forms)...), ""
		if kind.except != "" {
			forms += "; not " + code(strings.Fields(kind.except)...)
		}
		if kind.keepsQuery {
			keeps = "all"
		} else if kind.keeps != nil {
			keeps = code(kind.keeps...)
		}
		if kind.id.foldsCase {
			forms += ", in any letter case"
		}
		printf("| %s | %s | %s | %s | %s |\n", kind.name, strings.Join(strings.Fields(kind.hosts), ", "), forms, code(kind.key), keeps)
	}
	printf("\n## Other schemes\n\nAny scheme of two or more characters is valid before `//`. Without the slashes, only these are:\n\n%s\n", code(opaqueSchemes[:]...))
	printf("\n## Names for `--purell`\n\nThe names of purell's Go constants, such as `FlagSortQuery`, work too.\n\n| Kind | Names |\n|---|---|\n")
	var sets, flags []string
	for _, known := range purellNames {
		if known.flags&(known.flags-1) != 0 {
			sets = append(sets, known.name)
		} else {
			flags = append(flags, known.name)
		}
	}
	printf("| Sets | %s |\n| Flags | %s |\n", code(sets...), code(flags...))
	return page.String()
}

func code(words ...string) string { return "`" + strings.Join(words, "`, `") + "`" }
