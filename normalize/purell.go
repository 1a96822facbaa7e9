package normalize

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/PuerkitoBio/purell"
)

type purellName struct {
	name  string
	flags purell.NormalizationFlags
}

// purellNames holds every constant of purell. Plain usually-safe and unsafe are the greedy sets.
var purellNames = [...]purellName{
	{"safe", purell.FlagsSafe},
	{"usually-safe", purell.FlagsUsuallySafeGreedy},
	{"unsafe", purell.FlagsUnsafeGreedy},
	{"usually-safe-greedy", purell.FlagsUsuallySafeGreedy},
	{"usually-safe-non-greedy", purell.FlagsUsuallySafeNonGreedy},
	{"unsafe-greedy", purell.FlagsUnsafeGreedy},
	{"unsafe-non-greedy", purell.FlagsUnsafeNonGreedy},
	{"all-greedy", purell.FlagsAllGreedy},
	{"all-non-greedy", purell.FlagsAllNonGreedy},

	{"lowercase-scheme", purell.FlagLowercaseScheme},
	{"lowercase-host", purell.FlagLowercaseHost},
	{"uppercase-escapes", purell.FlagUppercaseEscapes},
	{"decode-unnecessary-escapes", purell.FlagDecodeUnnecessaryEscapes},
	{"encode-necessary-escapes", purell.FlagEncodeNecessaryEscapes},
	{"remove-default-port", purell.FlagRemoveDefaultPort},
	{"remove-empty-query-separator", purell.FlagRemoveEmptyQuerySeparator},
	{"remove-trailing-slash", purell.FlagRemoveTrailingSlash},
	{"add-trailing-slash", purell.FlagAddTrailingSlash},
	{"remove-dot-segments", purell.FlagRemoveDotSegments},
	{"remove-directory-index", purell.FlagRemoveDirectoryIndex},
	{"remove-fragment", purell.FlagRemoveFragment},
	{"force-http", purell.FlagForceHTTP},
	{"remove-duplicate-slashes", purell.FlagRemoveDuplicateSlashes},
	{"remove-www", purell.FlagRemoveWWW},
	{"add-www", purell.FlagAddWWW},
	{"sort-query", purell.FlagSortQuery},
	{"decode-dword-host", purell.FlagDecodeDWORDHost},
	{"decode-octal-host", purell.FlagDecodeOctalHost},
	{"decode-hex-host", purell.FlagDecodeHexHost},
	{"remove-unnecessary-host-dots", purell.FlagRemoveUnnecessaryHostDots},
	{"remove-empty-port-separator", purell.FlagRemoveEmptyPortSeparator},
}

func parsePurellFlags(names []string) (purell.NormalizationFlags, error) {
	var flags purell.NormalizationFlags
	for _, name := range names {
		given := squeeze(name)
		i := slices.IndexFunc(purellNames[:], func(known purellName) bool {
			bare := squeeze(known.name)
			return given == bare || given == "flag"+bare || given == "flags"+bare
		})
		if i < 0 {
			var known []string
			for _, each := range purellNames {
				known = append(known, each.name)
			}
			return 0, fmt.Errorf("unknown purell flag %q; the flags are %s", name, strings.Join(known, ", "))
		}
		flags |= purellNames[i].flags
	}
	return flags, nil
}

// squeeze gives "sortquery" for sort-query, sort_query and SortQuery alike.
func squeeze(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}

// purellKey drops purell's own error, which quotes the URL, password and all.
func purellKey(value []byte, flags purell.NormalizationFlags) ([]byte, error) {
	text := string(value)
	if len(text) > maxUnicodeHost {
		if parsed, err := url.Parse(text); err == nil && len(parsed.Host) > maxUnicodeHost {
			return nil, errHostLength
		}
	}
	key, err := purell.NormalizeURLString(text, flags)
	if err != nil {
		return nil, errPurell
	}
	return []byte(key), nil
}
