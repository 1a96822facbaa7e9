package normalize

// itemKinds holds what the rule site-ids knows. An address belongs here only if the site itself
// finds the item by the ID alone, whatever the rest says. A page and its picture are two items, and
// so are an abstract and its paper, a thread and one of its comments, or the shops of two countries.
//
// A change here changes keys: a state then lets the URLs concerned through once more.
var itemKinds = []itemKind{
	{
		name: "YouTube video", hosts: "youtube.com youtube-nocookie.com", id: idShape{isBase64URL, 11, 11, false},
		forms: "/watch?v=ID /watch/ID /shorts/ID /live/ID /embed/ID /v/ID", except: "/embed/videoseries /embed/live_stream",
		key: "youtube.com/watch?v=ID",
	},
	{name: "YouTube video", hosts: "youtu.be", id: idShape{isBase64URL, 11, 11, false}, forms: "/ID", key: "youtube.com/watch?v=ID"},
	{name: "Vimeo video", hosts: "vimeo.com player.vimeo.com", id: number, forms: "/ID /video/ID /channels/*/ID /groups/*/videos/ID", key: "vimeo.com/ID", keeps: []string{"h"}},
	{name: "X post", hosts: "x.com twitter.com", id: number, forms: "/*/status/ID /*/statuses/ID /i/web/status/ID", key: "x.com/i/status/ID"},
	{name: "X profile", hosts: "x.com twitter.com", id: idShape{isBase64URL, 1, 15, true}, forms: "/ID", key: "x.com/ID", keepsQuery: true},
	{
		name: "Instagram post", hosts: "instagram.com instagr.am", id: idShape{isBase64URL, 9, 40, false},
		forms: "/p/ID /reel/ID /reels/ID /tv/ID /*/p/ID /*/reel/ID", except: "/share/**",
		key: "instagram.com/p/ID", keeps: []string{"img_index"},
	},
	{
		name: "Reddit thread", hosts: "reddit.com old.reddit.com new.reddit.com np.reddit.com i.reddit.com sh.reddit.com", id: threadID,
		forms: "/comments/ID /comments/ID/* /r/*/comments/ID /r/*/comments/ID/* /user/*/comments/ID /user/*/comments/ID/*",
		key:   "reddit.com/comments/ID", keeps: []string{"comment"},
	},
	{name: "Reddit thread", hosts: "redd.it", id: threadID, forms: "/ID", key: "reddit.com/comments/ID"},
	{
		name: "Stack Exchange question", hosts: "stackoverflow.com superuser.com serverfault.com askubuntu.com", id: number,
		forms: "/questions/ID /questions/ID/* /q/ID /q/ID/*", key: "HOST/questions/ID", keeps: []string{"page"},
	},
	{
		name: "Amazon product", id: idShape{isAlphanumeric, 10, 10, false},
		hosts: "amazon.com amazon.ca amazon.com.mx amazon.com.br amazon.co.uk amazon.de amazon.fr amazon.it amazon.es amazon.nl " +
			"amazon.se amazon.pl amazon.com.tr amazon.ae amazon.in amazon.sg amazon.co.jp amazon.com.au",
		forms: "/dp/ID/** /*/dp/ID/** /gp/product/ID/** /gp/aw/d/ID/** /exec/obidos/ASIN/ID/** /o/ASIN/ID/**", key: "HOST/dp/ID",
	},
	{
		name: "eBay listing", hosts: "ebay.com ebay.ca ebay.co.uk ebay.de ebay.fr ebay.it ebay.es ebay.com.au", id: idShape{isDigit, 9, 20, false},
		forms: "/itm/ID /itm/*/ID", key: "HOST/itm/ID", keeps: []string{"var"},
	},
	{
		name: "Flickr photo page", hosts: "flickr.com secure.flickr.com", id: number,
		forms: "/photo.gne?id=ID /photos/*/ID /photos/*/ID/in/*", except: "/photos/tags/**", key: "flickr.com/photo.gne?id=ID",
	},
	// An ID of five characters may be both an album's and a picture's.
	{name: "imgur page", hosts: "imgur.com", id: idShape{isAlphanumeric, 7, 7, false}, forms: "/gallery/ID /gallery/*-ID /r/*/ID /t/*/ID", key: "imgur.com/ID"},
	{name: "imgur album", hosts: "imgur.com", id: idShape{isAlphanumeric, 7, 7, false}, forms: "/a/ID /a/*-ID", key: "imgur.com/a/ID"},
	{name: "imgur picture", hosts: "i.imgur.com imgur.com", id: pictureID, forms: "/ID.jpg /ID.jpeg /ID.png", key: "i.imgur.com/ID.jpg", keepsQuery: true},
	{name: "imgur animation", hosts: "i.imgur.com imgur.com", id: pictureID, forms: "/ID.gif", key: "i.imgur.com/ID.gif", keepsQuery: true},
	{name: "DOI", hosts: "doi.org dx.doi.org", id: idShape{nil, 3, 1000, true}, forms: "/10.ID", key: "doi.org/10.ID", keepsQuery: true},
	{name: "arXiv abstract", hosts: "arxiv.org export.arxiv.org", id: paperID, forms: "/abs/ID", key: "arxiv.org/abs/ID"},
	{name: "arXiv paper", hosts: "arxiv.org export.arxiv.org", id: paperID, forms: "/pdf/ID /pdf/ID.pdf", key: "arxiv.org/pdf/ID"},
}

var (
	number    = idShape{isDigit, 1, 20, false}
	threadID  = idShape{isAlphanumeric, 2, 10, true}
	pictureID = idShape{isAlphanumeric, 5, 8, false}
	paperID   = idShape{func(c byte) bool { return isDigit(c) || c == '.' || c == 'v' }, 9, 14, false} // with its version
)

func isAlphanumeric(c byte) bool { return isLetter(c) || isDigit(c) }
func isBase64URL(c byte) bool    { return isAlphanumeric(c) || c == '-' || c == '_' }
