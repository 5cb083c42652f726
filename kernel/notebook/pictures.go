package notebook

import (
	"encoding/base64"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/nashbook/nashbook/internal/userfile"
)

// maxPictures is the most bytes of pictures that one page embeds.
const maxPictures = 128 << 20

var pictureTypes = map[string]string{
	".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg",
	".gif": "image/gif", ".webp": "image/webp", ".svg": "image/svg+xml",
}

// pictures finds what Markdown cells show, for a page to embed.
type pictures struct {
	dir  string
	room int
}

// embed returns a data URL for a picture that is attached to the cell or lies
// under the notebook's folder, and "" for any other.
func (p *pictures) embed(c *cell, link string) string {
	if strings.HasPrefix(link, "data:image/") {
		return link
	}
	if plain, err := url.PathUnescape(link); err == nil {
		link = plain
	}
	mime := pictureTypes[strings.ToLower(path.Ext(link))]
	if mime == "" || p.room == 0 {
		return ""
	}
	var encoded string
	if name, attached := strings.CutPrefix(link, "attachment:"); attached {
		encoded, _ = joined(child(child(c.fields, "attachments"), name)[mime])
	} else {
		encoded = base64.StdEncoding.EncodeToString(p.read(link))
	}
	if p.room = max(p.room-len(encoded), 0); p.room == 0 || encoded == "" {
		return ""
	}
	return "data:" + mime + ";base64," + encoded
}

// read cannot leave the folder, so a notebook from elsewhere cannot put other
// files of the user's on a page.
func (p *pictures) read(name string) []byte {
	file, err := os.OpenInRoot(p.dir, name)
	if err != nil {
		return nil
	}
	defer file.Close()
	data, err := userfile.ReadFrom(name, file, p.room)
	if err != nil {
		p.room = 0
	}
	return data
}
