(async()=>{const{base:c="/",suffix:r="",newFile:l="",newIssue:s=""}=document.currentScript?.dataset??{},i=new URLSearchParams(location.search).get("page");if(i===null)return;const n=i.trim().toLowerCase().normalize("NFC").replace(/(\.talk)?(\.md|\.html)?$/,"").replace(/\s/g,"-").split(/[/\\]/).filter(e=>!/^\.*$/.test(e)).join("/")||"index",d=e=>c+e.split("/").map(encodeURIComponent).join("/"),h=e=>fetch(e,{method:"HEAD"}).catch(()=>null),p=n.replace(/(^|\/)(index|readme|^home)$/,"")||"index";for(const e of new Set([n,p])){const a=`${d(e)}.talk${r}`;if((await h(a))?.ok)return location.replace(a+location.hash)}const m=n==="index"?c:d(n)+r,o=(await h(m))?.ok??!1,f=`${n}.talk.md`,$=`${new Date().toISOString().slice(0,16)}Z`,u=`---
schema: talk/v1
talk_for: ${n}
---

## [QUESTION] Your subject

Your post.
— *your-name · ${$}*
`,t=(e,a)=>document.querySelectorAll(`[data-start-talk="${e}"]`).forEach(g=>Object.assign(g,a));t("panel",{hidden:!1}),t("how",{hidden:!o}),t("missing",{hidden:o}),t("back",{hidden:!o,href:m}),o&&(t("issue",{hidden:!s,href:s+encodeURIComponent(`${n}

`)}),t("path",{textContent:`pages/${f}`}),t("text",{textContent:u}),t("create",{hidden:!l||!!s,href:`${l}${encodeURIComponent(f)}&value=${encodeURIComponent(u)}`}))})();
