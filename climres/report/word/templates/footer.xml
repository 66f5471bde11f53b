{% from "text.xml" import words, field %}
<w:p>
<w:pPr><w:pStyle w:val="{{ styles.FOOTER.key }}"/></w:pPr>
{{ words(title | truncate(90)) }}
<w:r><w:tab/></w:r>
{{ words("Page ") }}{{ field("PAGE", 1) }}{{ words(" of ") }}{{ field("NUMPAGES", 1) }}
</w:p>
