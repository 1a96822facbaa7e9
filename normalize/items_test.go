package normalize

import (
	"strings"
	"testing"
)

// Each line is one item: its key, and then other addresses of it.
const itemAddresses = `
youtube.com/watch?v=abcdefghijk www.youtube.com/watch?list=PLx&v=abcdefghijk&t=30s youtu.be/abcdefghijk?t=1 m.youtube.com/shorts/abcdefghijk/ www.youtube-nocookie.com/embed/abcdefghijk?rel=0
youtube.com/watch?v=Abcdefghijk google.com/url?q=https://youtube.com/live/Abcdefghijk
youtube.com/embed/videoseries?list=PLx
youtube.com/embed/live_stream?channel=UCx
youtube.com/playlist?list=PLx
youtube.com/watch?v=abcdefghijk&v=bbcdefghijk
youtube.com:8443/shorts/abcdefghijk
music.youtube.com/watch?v=abcdefghijk
youtube.com.example.com/shorts/abcdefghijk
vimeo.com/123 player.vimeo.com/video/123?autoplay=1 vimeo.com/channels/picks/123
x.com/i/status/123456 twitter.com/ann/status/123456?lang=de mobile.twitter.com/Ann/statuses/123456 x.com/i/web/status/123456
x.com/ann/status/123456/photo/1
x.com/ann twitter.com/Ann/
x.com/search?q=A twitter.com/search?q=A
twitter.com/#!/ann
instagram.com/p/Abcdefghi_k www.instagram.com/ann/reel/Abcdefghi_k/?hl=de
instagram.com/p/Abcdefghi_k?img_index=2
instagram.com/share/p/Abcdefghi_k
reddit.com/comments/abc12 old.reddit.com/r/x/comments/abc12/ www.reddit.com/r/X/comments/abc12/a_title/?sort=new redd.it/abc12
reddit.com/r/x/comments/abc12/a_title/def34
reddit.com/r/x/comments/abc12/a_title.json
i.redd.it/abc12
stackoverflow.com/questions/11 stackoverflow.com/questions/11/a-title?rq=1 stackoverflow.com/q/11/99
stackoverflow.com/questions/11/a-title/12
superuser.com/questions/11
amazon.com/dp/B000000001 www.amazon.com/A-Title/dp/B000000001/ref=sr_1_1?qid=1 amazon.com/gp/product/B000000001 amazon.com/exec/obidos/ASIN/B000000001/tag-20
amazon.de/dp/B000000001
amazon.com/product-reviews/B000000001
ebay.com/itm/123456789012 www.ebay.com/itm/A-Title/123456789012?hash=item1
ebay.com/itm/123456789012?var=2
flickr.com/photo.gne?id=2012 www.flickr.com/photos/ann/2012/ flickr.com/photos/12@N00/2012/in/photostream
flickr.com/photos/tags/2012
flickr.com/photos/ann/2012/sizes/l
flickr.com/photos/ann/sets/2012
imgur.com/AbCdEfG m.imgur.com/gallery/AbCdEfG imgur.com/gallery/a-title-AbCdEfG imgur.com/r/pics/AbCdEfG
imgur.com/a/AbCdEfG imgur.com/a/a-title-AbCdEfG
imgur.com/gallery/AbCdE
i.imgur.com/AbCdEfG.jpg imgur.com/AbCdEfG.jpg i.imgur.com/AbCdEfG.png
i.imgur.com/AbCdEfG.jpg?maxwidth=90
i.imgur.com/AbCdEfGs.jpg
i.imgur.com/AbCdEfG.gif imgur.com/AbCdEfG.gif
doi.org/10.1000/abc/d dx.doi.org/10.1000/ABC/D www.doi.org/10.1000%2fabc%2FD
doi.org/10.1000/abc/d?noredirect
arxiv.org/abs/2101.00001 export.arxiv.org/abs/2101.00001?context=cs
arxiv.org/abs/2101.00001v2
arxiv.org/pdf/2101.00001 arxiv.org/pdf/2101.00001.pdf
`

func TestTheAddressesOfAnItemShareAKey(t *testing.T) {
	n, laws := mustNew(t, Options{Level: Loose}), newChecker(t)
	for line := range strings.Lines(itemAddresses) {
		addresses := strings.Fields(line)
		for _, address := range addresses {
			if key, err := n.Key("http://" + address); key != "https://"+addresses[0] {
				t.Errorf("key of %s = %q, %v; want %s", address, key, err, addresses[0])
			}
			laws.check(t, []byte(address), uint32(ruleSiteIDs))
		}
	}
}

func TestEveryFormOfAnItemIsReached(t *testing.T) {
	n := mustNew(t, Options{Level: Loose})
	for _, kind := range itemKinds {
		id := strings.Repeat("7", kind.id.least)
		fill := strings.NewReplacer("ID", id, "/**", "/a/b", "*", "word")
		for host := range strings.FieldsSeq(kind.hosts) {
			for form := range strings.FieldsSeq(kind.forms) {
				url, want := "http://www."+host+fill.Replace(form), "https://"+strings.Replace(fill.Replace(kind.key), "HOST", host, 1)
				if key, _ := n.Key(url); key != want {
					t.Errorf("key of %s = %s, want %s", url, key, want)
				}
			}
		}
	}
}

func TestSameSite(t *testing.T) {
	if !SameSite([]byte("mobile.twitter.com"), []byte("x.com")) || SameSite([]byte("youtube.com"), []byte("example.com")) {
		t.Error("only the hosts of one item are the same site")
	}
}
