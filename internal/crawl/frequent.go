package crawl

// A frequent counts how often each key comes, in fixed memory. When it is full it takes one off every
// count instead, as Misra and Gries do, so a count is too low by at most one in maxCounted keys.
type frequent[K comparable] map[K]*sighting

type sighting struct {
	count   int64
	example string
}

const maxCounted = 4096

// add calls example only for a key that it begins to count.
func (f *frequent[K]) add(key K, example func() string) {
	if *f == nil {
		*f = frequent[K]{}
	}
	switch known := (*f)[key]; {
	case known != nil:
		known.count++
	case len(*f) < maxCounted:
		(*f)[key] = &sighting{1, example()}
	default:
		for key, known := range *f {
			if known.count--; known.count == 0 {
				delete(*f, key)
			}
		}
	}
}
