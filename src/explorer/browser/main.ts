document.body.append("edge-als explorer");
